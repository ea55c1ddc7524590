"""The sets that a user keeps."""

import shutil

import pytest

from indexer import Library, Settings, TonalError, UsageError
from indexer.library.sets.editing import SetEditor
from indexer.store import steps
from tests.clustering.made_up import add_tracks, random_keys
from tests.music import write_piece


@pytest.fixture
def sets(database):
    add_tracks(database, random_keys(6))
    return SetEditor(database)


def contents(sets):
    return {each.name: each.track_ids for each in sets.read()[0]}


def test_each_change_is_one_step_back(sets):
    changes = [
        (lambda: sets.create("a", " Fri\nday ", [1, 2, 99]), {"Fri day": [1, 2]}),
        (lambda: sets.rename("a", "A"), {"A": [1, 2]}),
        (lambda: sets.add("a", [2, 3, 4]), {"A": [1, 2, 3, 4]}),
        (lambda: sets.move("a", 4, -99), {"A": [4, 1, 2, 3]}),
        (lambda: sets.reorder("a", [3, 6, 1]), {"A": [3, 1, 4, 2]}),
        (lambda: sets.create("b", "a", []), {"A": [3, 1, 4, 2], "a (2)": []}),
        (lambda: sets.remove("a", 1), {"A": [3, 4, 2], "a (2)": []}),
        (lambda: sets.delete("a"), {"a (2)": []}),
    ]
    for change, expected in changes:
        change()
        assert contents(sets) == expected
    for expected in [*(each for _, each in changes[-2::-1]), {}]:
        sets.take_back(sets.read()[1].step)
        assert contents(sets) == expected
    with pytest.raises(TonalError, match="left to take back"):
        sets.take_back()


def test_what_cannot_be_done_is_named_and_changes_nothing(sets):
    sets.create("a", "A", [1])
    seen = sets.read()[1].step
    sets.create("b", "B", [2])
    for cause, change in {
        "already": lambda: sets.add("a", [1]),
        "at most 2,000": lambda: sets.add("a", range(2, 2002)),
        "another set is called": lambda: sets.rename("a", "b"),
        "from 1 to 100": lambda: sets.rename("a", " "),
        "deleted": lambda: sets.remove("c", 1),
        "changed elsewhere": lambda: sets.take_back(seen),
    }.items():
        with pytest.raises((TonalError, UsageError), match=cause):
            change()
    assert contents(sets) == {"A": [1], "B": [2]}


def test_old_steps_go_and_their_sets_stay(sets, monkeypatch, database):
    monkeypatch.setattr(steps, "STEPS_KEPT", 2)
    sets.create("a", "Old", [1])
    sets.add("a", [2])
    sets.create("b", "Gone", [])
    sets.delete("b")
    sets.create("c", "New", [3])
    for track_id in (4, 5, 6):
        sets.add("c", [track_id])
    for _ in range(2):
        sets.take_back()
    assert (contents(sets), sets.read()[1]) == ({"Old": [1, 2], "New": [3, 4]}, None)
    with database.read() as session:
        assert session.connection.sql("SELECT count(*) FROM set_steps").fetchall() == [(2,)]


def test_a_change_to_a_set_outdates_nothing_that_is_kept_of_the_tracks(sets, database):
    marks = database.change_mark(), database.file_mark()
    sets.create("a", "A", [1])
    sets.add("a", [2])
    assert (database.change_mark(), database.file_mark() == marks[1]) == (marks[0], False)
    Library(database.path).set_tempo(1, 99)
    sets.add("a", [3])
    assert database.change_mark() != marks[0]


def test_a_set_follows_its_tracks_and_outlasts_a_rebuild(database, tmp_path, tonal):
    def titles():
        (found,) = SetEditor(database).read()[0]
        return found.name, [library.show(each).track.title for each in found.track_ids]

    music, library = tmp_path / "music", Library(database.path, settings=Settings(jobs=1))
    for seed, title in enumerate("ABC"):
        write_piece(music / title / "song.flac", seed=seed, title=title)
    library.scan(music)
    SetEditor(database).create("a", '=Warm, "up"', [3, 1, 2])
    shutil.move(music / "A", music / "Z")
    shutil.move(music / "B", tmp_path / "away")
    library.scan()
    library.forget(missing=True)
    assert titles() == ('=Warm, "up"', ["C", "A"])
    assert "0 corrections and 1 set" in tonal("corrections", "--save", tmp_path / "a.csv").stdout

    shutil.rmtree(database.path.parent)
    library.scan(music)
    assert "added 1 set" in tonal("corrections", "--load", tmp_path / "a.csv").stdout
    assert "set" not in tonal("corrections", "--load", tmp_path / "a.csv").stdout
    shutil.move(tmp_path / "away", music / "back")
    library.scan()
    assert titles() == ('=Warm, "up"', ["C", "A", "B"])
