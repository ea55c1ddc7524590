"""What an earlier release stored is mended by the next scan, and costs the user nothing."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from indexer import Library, Settings, parse_key
from indexer.library.daemon.tagger import Tagger
from indexer.library.indexing import reanalysis
from indexer.library.indexing.scanning import scan
from indexer.records.files import FileStat
from indexer.system import host
from indexer.tags.reading import read_tags
from tests.waiting import until


def run(shelf, sql, *values):
    with shelf.database.write() as session:
        session.connection.execute(sql, values)


def as_released(shelf):
    """Leave the index as 1.0 would have, which took each file for what is stored of it."""
    run(shelf, "UPDATE files SET reader_version = NULL, found_ns = NULL, warning = NULL")
    for track in shelf.tracks().values():
        stat = FileStat.of(host.stat(track.path))
        update = "UPDATE files SET size = ?, mtime_ns = ?, ctime_ns = ? WHERE id = ?"
        run(shelf, update, stat.size, stat.mtime_ns, stat.ctime_ns, track.id)


@pytest.fixture
def library(shelf):
    return Library(shelf.database.path, settings=Settings(jobs=1, threshold=0))


def test_only_the_files_that_were_misread_are_decoded(shelf, library, spy):
    shelf.add("right.flac", title="Quay Street")
    shelf.add("moved.flac", seed=1, title="Low Tide")
    whole = shelf.add("cut.flac", seed=2).read_bytes()
    (shelf / "cut.flac").write_bytes(whole[: len(whole) // 2])
    chain = shelf.add("chain.ogg", seed=3)
    shelf.scan()
    library.set_key("chain", "Gm")
    library.cluster()
    assert [step.status for step in library.tag()] == ["written"] * 4
    chain.write_bytes(chain.read_bytes() + shelf.add("../second.ogg", seed=4).read_bytes())
    as_released(shelf)
    run(shelf, "UPDATE files SET title = 'garbled'")
    before = shelf.tracks()
    (shelf / "moved.flac").rename(shelf / "new.flac")
    spy.take()

    report = shelf.scan()

    assert (report.reanalysed, report.refreshed, report.moved, report.unsettled) == (1, 2, 1, ())
    assert [warning.path.name for warning in report.warnings] == ["cut.flac"]
    assert spy.take("decoded") == set()  # the spy sees FLAC and MP3 alone
    after = shelf.tracks()
    assert (after["right.flac"].title, after["new.flac"].title) == ("Quay Street", "Low Tide")
    assert after["chain.ogg"].duration == pytest.approx(20, abs=0.2)
    assert after["chain.ogg"].key == parse_key("Gm")
    assert {(t.id, t.cluster) for t in after.values()} == {
        (t.id, t.cluster) for t in before.values()
    }
    assert (shelf.scan().unchanged, spy.take()) == (4, set())
    assert [step.status for step in library.undo()] == ["restored"] * 4


def test_one_scan_measures_the_sound_of_files_that_were_moved_or_touched(shelf):
    moved, touched = shelf.add("moved.flac"), shelf.add("touched.flac", seed=1)
    shelf.scan()
    run(shelf, "DELETE FROM sounds")
    moved.rename(shelf / "new.flac")
    touched.touch()

    report = shelf.scan()

    assert (report.sounds_measured, report.moved, report.added, report.unsettled) == (2, 1, 0, ())
    assert [bool(track.energy) for track in shelf.tracks().values()] == [True, True]


def test_the_daemon_tags_no_track_for_having_been_mended(shelf, library, monkeypatch):
    chain = shelf.add("chain.ogg")
    shelf.scan()
    chain.write_bytes(chain.read_bytes() + shelf.add("../second.ogg", seed=4).read_bytes())
    as_released(shelf)
    stop, given = Event(), {}
    monkeypatch.setattr(Tagger, "add", lambda self, tracks: given.update(tracks))
    with ThreadPoolExecutor() as pool:
        daemon = pool.submit(library.watch, stop=stop, tag=True)
        try:
            until(lambda: daemon.done() or shelf.tracks()["chain.ogg"].duration > 19)
        finally:
            stop.set()
    assert (daemon.result(), given) == (None, {})


def test_keys_are_renewed_by_the_workers_and_the_scan_says_how_many_changed(
    shelf, library, tonal, spy, monkeypatch
):
    for seed in range(5):
        shelf.add(f"{seed}.flac", "D major", seed=seed)
    shelf.scan()
    library.set_key("0.flac", "Gm")
    spy.take()
    monkeypatch.setattr(reanalysis, "_BATCH", 2)
    stale = "UPDATE features SET key_version = 'old', key = CASE WHEN id <= 3 THEN 5 ELSE key END"
    run(shelf, stale)
    steps = []
    report = scan(shelf.database, [], Settings(jobs=2), progress=lambda *step: steps.append(step))
    assert (report.renewed, report.keys_changed, report.reanalysed, report.unchanged) == (
        5,
        3,
        5,
        0,
    )
    assert (steps[0], steps[-1]) == ((0, 5), (5, 5))
    assert [str(track.key) for track in library.tracks()] == ["G minor"] + ["D major"] * 4
    assert (spy.take(), read_tags(shelf / "1.flac").key) == (set(), None)

    run(shelf, stale)
    assert "3 keys changed" in tonal("scan", "--jobs", "1").stderr
