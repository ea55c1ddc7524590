from dataclasses import fields
from pathlib import Path

import duckdb
import pytest

from indexer import Filters, Library, Settings, SortField, Track, UsageError, parse_key
from indexer.records.filters import FILTERS
from indexer.records.track import FIELDS, is_unsure
from indexer.store.session import sql_folder
from tests.clustering.made_up import add_tracks

C, AM, FSM = map(parse_key, ("C", "Am", "F#m"))


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"tempo": (130, 100)}, "runs backwards"),
        ({"tempo": 120}, "tempo cannot be 120"),
        ({"min_confidence": 80}, "from 0 to 1"),
        ({"min_confidence": float("nan")}, "from 0 to 1"),
        ({"key": "not a key"}, "not a key"),
        ({"cluster": -1}, "no cluster"),
        ({"ids": 3}, "ids cannot be 3"),
        ({"energy": "0-4"}, "from 1 to 10, not 0"),
        ({"energy": (3, 11)}, "from 1 to 10, not 11"),
        ({"energy": "8-6"}, "runs backwards"),
        ({"energy": "high"}, "not a range of energy"),
        ({"energy": "-"}, "not a range of energy"),
        ({"genre": " "}, "needs some text"),
        ({"scale": "klingon"}, "no scale 'klingon'; choose from major, "),
    ],
)
def test_a_wrong_value_is_refused_whoever_gives_it(wrong, cause):
    with pytest.raises(UsageError, match=cause):
        Filters(**wrong)


def test_a_filter_takes_the_text_of_its_flag():
    typed = Filters(key="8A", tempo="120-128", under="music", words="so what", ids=[2, 1])
    assert typed == Filters(
        key=AM, tempo=(120, 128), under=Path("music"), words=("so what",), ids=(2, 1)
    )


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("6-8", (6, 8)), ("7", (7, 7)), (7, (7, 7)), ("6-", (6, 10)), ("-3", (1, 3))],
)
def test_a_range_of_energy_may_be_one_level_or_open(typed, meant):
    assert Filters(energy=typed).energy == meant


@pytest.mark.parametrize("threshold", [0, 0.5, 0.7999, 0.8, 0.80001, 1])
def test_the_filter_and_the_function_agree_on_what_is_unsure(database, threshold):
    confidences = (0.3, 0.79994, 0.79996, 0.8, 1, 0)
    add_tracks(database, [C] * 5 + [None], details=[{"confidence": each} for each in confidences])
    library = Library(database.path, settings=Settings(threshold=threshold))
    unsure = [t for t in library.tracks() if is_unsure(bool(t.key), t.confidence, threshold)]
    assert library.tracks(Filters(unsure=True)) == unsure


def test_a_filter_needs_no_stored_view(database):
    add_tracks(database, [C, AM, FSM])
    with database.write() as session:
        session.connection.execute("DROP VIEW listing; DROP VIEW selection")
    found = Library(database.path).tracks(Filters(compatible_with=C), sort="key")
    assert [track.key for track in found] == [AM, C]


def test_the_stored_views_obey_the_variables_in_another_program(database):
    add_tracks(database, [C, AM, FSM])
    with duckdb.connect(database.path, read_only=True) as shell:
        shell.execute("SET VARIABLE only_keys = [21]")
        listed = shell.sql((sql_folder("queries") / "list_tracks.sql").read_text())
        assert listed.columns == [each.name for each in fields(Track)]
        assert listed.project("id").fetchall() == [(2,)]


def test_the_tables_agree_with_what_is_public():
    assert {name for name, field in FIELDS.items() if field.sort} == set(SortField)
    variables = [name for each in FILTERS.values() for name in each.variables]
    assert len(variables) == len(set(variables))
