import numpy as np
import pytest

from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.registry import FEATURES, MEASURED, Analysis, outdated_by
from indexer.library.indexing.forgetting import forget
from indexer.store.features import load_rows, save_rows, stale_features


def rows(shelf):
    ids = [*shelf.ids().values()]
    with shelf.database.read() as session:
        return load_rows(session, FEATURES, ids)


def test_each_feature_comes_after_those_that_it_needs():
    for place, feature in enumerate(FEATURES):
        assert {each for each in feature.lineage if each.revision} <= {*FEATURES[: place + 1]}


def test_what_is_read_is_what_was_stored(shelf):
    shelf.add("a.flac")
    shelf.scan()
    (row,) = rows(shelf).values()
    for feature in FEATURES:
        for name, value in feature.to_row(Analysis(row=row)[feature]).items():
            if isinstance(value, np.ndarray):
                assert value == pytest.approx(np.array(row[name]), abs=1e-6)
            else:
                assert (list(value) if isinstance(value, tuple) else value) == row[name]


def test_a_scan_brings_any_stale_feature_up_to_date(shelf, spy):
    shelf.add("a.flac")
    shelf.add("b.flac", "F# minor", seed=4)
    shelf.scan()
    track_id, before = shelf.ids()["a.flac"], rows(shelf)
    other = Analysis(row=before[shelf.ids()["b.flac"]])
    for feature in FEATURES:
        # It and all that follows from it get the values of another piece.
        with shelf.database.write() as session:
            for each in outdated_by([feature.name]):
                session.update(each.table, [{"id": track_id, **each.to_row(other[each])}])
            session.update(feature.table, [{"id": track_id, feature.revision_column: 0}])
        spy.take()
        shelf.scan()
        assert rows(shelf) == before, feature.name
        assert spy.take("decoded") == ({"a.flac"} if feature in MEASURED else set()), feature.name


def test_the_store_needs_only_a_table_for_a_new_feature(shelf):
    peak = Feature(name="peak", revision=1, table="peaks", needs=(CHROMA,), compute=max)
    shelf.add("a.flac")
    shelf.scan()
    (track_id,) = shelf.ids().values()
    with shelf.database.write() as session:
        session.connection.execute("CREATE TABLE peaks (id INT, peak_version INT, peak FLOAT[2])")
        assert stale_features(session, [CHROMA, peak]) == {track_id: {"peak"}}
        save_rows(session, [peak], {track_id: {"peak_version": 1, "peak": np.ones(2)}})
        assert stale_features(session, [CHROMA, peak]) == {}
        assert load_rows(session, [peak], [track_id])[track_id]["peak"] == (1, 1)
    forget(shelf.database, shelf.folder)
    with shelf.database.read() as session:
        assert session.fetch("peaks", [track_id]) == session.fetch("chroma", [track_id]) == {}
