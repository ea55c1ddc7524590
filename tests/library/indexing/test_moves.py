"""However a file comes to its new place, it ends as one track with all that the user gave it."""

import itertools
import os
import shutil

import pytest

from indexer import Library, Settings, parse_key
from indexer.library.indexing.joining import PossibleMove
from indexer.system import host
from tests.music import write_piece

OWN_KEY, OTHER_KEY = parse_key("Eb minor"), parse_key("B major")
MADE_UP = itertools.count(1)


class Collection:
    """Two tracks in `old`, which are scanned, corrected, clustered and tagged."""

    def __init__(self, base):
        self.base, self.old, self.new = base, base / "old", base / "new"
        self.library = Library(base / "library.duckdb", settings=Settings(jobs=1, threshold=0))

    def scan(self, *folders):
        return self.library.scan(*folders)

    def history(self):
        return [(t.id, t.path.name, t.key, t.corrected, t.cluster) for t in self.library.tracks()]

    def assert_whole_in(self, folder):
        assert [track.path.parent.parent for track in self.library.tracks()] == [folder] * 2
        assert self.history() == self.before
        assert self.library.status().counts.missing == 0
        while steps := self.library.undo():
            assert {step.status for step in steps} == {"restored"}
        assert contents(folder) == self.originals


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*/*.*")}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    base = tmp_path_factory.mktemp("moves")
    collection = Collection(base / "live")
    write_piece(collection.old / "album/a.flac", "C major", bars=4)
    write_piece(collection.old / "album/b.mp3", "A major", bars=4, seed=1)
    collection.originals = contents(collection.old)
    collection.scan(collection.old)
    collection.library.set_key("a.flac", OWN_KEY)
    collection.library.cluster()
    collection.library.tag()
    collection.before = collection.history()
    shutil.copytree(base / "live", base / "kept")
    return collection


@pytest.fixture
def music(prepared):
    shutil.rmtree(prepared.base)
    shutil.copytree(prepared.base.with_name("kept"), prepared.base)
    return prepared


def test_copied_and_the_original_deleted_later(music, spy):
    shutil.copytree(music.old, music.new)
    assert music.scan(music.old, music.new).added == 2
    assert spy.take("decoded") == set()
    music.library.cluster()
    shutil.rmtree(music.old / "album")
    (music.old / "notes.txt").touch()
    report = music.scan()
    assert (report.moved, report.missing, report.unchanged, report.added) == (2, 0, 0, 0)
    music.assert_whole_in(music.new)


def test_a_copy_that_was_tagged_too_is_undone_to_its_own_bytes(music):
    music.library.undo()
    shutil.copytree(music.old, music.new)
    music.scan(music.old, music.new)
    assert [step.status for step in music.library.tag()] == ["written"] * 4
    shutil.rmtree(music.old / "album")
    assert music.scan().moved == 2
    music.assert_whole_in(music.new)


def test_a_remembered_folder_emptied_into_another(music):
    music.scan()
    shutil.copytree(music.old, music.new)
    shutil.rmtree(music.old / "album")
    assert music.scan(music.new).moved == 2
    music.assert_whole_in(music.new)


def test_a_new_drive_may_be_a_backup_until_the_old_folder_is_forgotten(music):
    shutil.copytree(music.old, music.new)
    report = music.scan(music.new)
    assert (report.added, report.possible_moves) == (2, ())
    assert music.library.forget(music.old) == 2
    music.assert_whole_in(music.new)


@pytest.mark.parametrize("place", ["new", "old"])
def test_undo_finds_files_that_were_forgotten_before_they_were_scanned_again(music, place):
    music.library.forget(music.old)
    music.old.rename(folder := music.base / place)
    assert music.scan(folder).added == 2
    assert [step.status for step in music.library.undo()] == ["restored"] * 2
    assert contents(folder) == music.originals


def test_the_scan_gives_the_command_that_settles_it(music, tonal):
    shutil.copytree(music.old, music.new)
    shutil.rmtree(music.old)
    tonal.db = music.base / "library.duckdb"
    scanned = tonal("scan", music.new, "--jobs", "1")
    assert (scanned.stdout, scanned.stderr) == ("2 added\n", f"{PossibleMove(music.old, 2)}\n")
    assert f"`tonal forget {host.quote_argument(str(music.old))}`" in scanned.stderr
    forgotten = tonal("forget", music.old)
    assert (forgotten.stdout, "copies took over" in forgotten.stderr) == ("forgot 2 tracks\n", True)
    music.assert_whole_in(music.new)


@pytest.mark.posix
def test_a_database_from_windows(music):
    with music.library._database.write() as session:
        for table in ("files", "folders", "drives", "journal"):
            windows = r"replace(replace(path, ?, 'D:\Music'), '/', '\')"
            session.connection.execute(f"UPDATE {table} SET path = {windows}", [str(music.old)])
    shutil.copytree(music.old, music.new)
    assert music.scan(music.new).moved == 2
    assert music.library.forget(r"D:\Music") == 0
    assert [folder.path for folder in music.library.status().folders] == [music.new]
    music.assert_whole_in(music.new)


@pytest.mark.posix
@pytest.mark.parametrize("scanned_as_a_copy", [False, True])
def test_a_folder_replaced_by_a_link(music, scanned_as_a_copy):
    shutil.copytree(music.old, music.new)
    if scanned_as_a_copy:
        music.scan(music.new)
    shutil.rmtree(music.old)
    music.old.symlink_to(music.new)
    assert music.scan(music.old).added == 0
    assert music.library.show(music.old / "album/a.flac").track.corrected
    assert [folder.path for folder in music.library.status().folders] == [music.new]
    music.assert_whole_in(music.new)


@pytest.mark.posix
def test_an_inner_folder_replaced_by_a_link_and_then_scanned_by_its_own_name(music):
    shutil.copytree(music.old, music.new)
    shutil.rmtree(music.old / "album")
    (music.old / "album").symlink_to(music.new / "album")
    assert music.scan().refreshed == 2
    assert music.scan(music.new).moved == 2
    assert music.scan().unchanged == 2
    music.assert_whole_in(music.new)


@pytest.mark.posix
def test_several_paths_to_one_file_are_one_track(music):
    outside = write_piece(music.base / "outside/inner/c.flac", bars=2, seed=2)
    os.link(music.old / "album/a.flac", music.old / "0 hard link.flac")
    (music.old / "1").symlink_to(outside)
    (music.old / "2.flac").symlink_to(outside)
    (music.old / "3").symlink_to(outside.parent)
    (music.old / "4").symlink_to(outside.parent.parent)
    assert music.scan().added == 1
    assert music.scan().unchanged == len(music.library.tracks()) == 3
    assert music.library.show(music.old / "0 hard link.flac").track.path.name == "a.flac"


def test_several_tracks_become_one_when_their_files_do(music):
    for name in ("first", "second"):
        shutil.copytree(music.old / "album", music.new / name)
    music.scan(music.new)
    for path in music.new.glob("*/*"):
        path.unlink()
        os.link(music.old / "album" / path.name, path)
    assert music.scan().missing == 0
    assert music.history() == music.before


def test_a_copy_with_another_correction_stays_a_track_of_its_own(music):
    shutil.copy(music.old / "album/a.flac", music.old / "copy.flac")
    music.scan()
    copy = music.library.set_key("copy.flac", OTHER_KEY)
    (music.old / "album/a.flac").unlink()
    assert music.scan().missing == 1
    assert music.library.show("copy.flac").track == copy
    assert music.library.show(1).track.key == OWN_KEY


def test_of_two_copies_found_together_neither_is_the_original(shelf):
    shutil.copy(shelf.add("a.flac", bars=2), shelf / "b.flac")
    shelf.scan()
    ids, library = shelf.ids(), Library(shelf.database.path)
    library.set_key("a.flac", OWN_KEY)
    (shelf / "a.flac").unlink()
    report = shelf.scan()
    assert (report.missing, report.possible_moves) == (1, (PossibleMove(None, 1),))
    assert library.forget(missing=True) == 1
    assert [(t.id, t.key) for t in library.tracks()] == [(ids["b.flac"], OWN_KEY)]


def test_forgetting_a_backup_leaves_the_original_as_it_was(music):
    shutil.copytree(music.old, music.new)
    music.scan(music.new)
    music.library.set_key(music.new / "album/b.mp3", OTHER_KEY)
    assert music.library.forget(music.new) == 2
    music.assert_whole_in(music.old)


@pytest.mark.posix
def test_forget_asks_on_a_terminal_and_elsewhere_says_what_went(music, tonal):
    tonal.db = music.base / "library.duckdb"
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"n\n")
    asked = tonal("forget", music.old, stdin=terminal, status=1).stderr
    os.close(keyboard)
    os.close(terminal)
    assert "Forget 2 tracks? You would lose 1 correction and the ability to undo 2 tags" in asked
    assert music.history() == music.before
    done = tonal("forget", music.old)
    assert (done.stdout, "removed 1 correction" in done.stderr) == ("forgot 2 tracks\n", True)


@pytest.mark.parametrize("inode", [lambda n: n + 2**100, lambda n: 0, lambda n: next(MADE_UP)])
def test_inodes_that_are_long_or_absent_or_made_up(shelf, monkeypatch, inode):
    def stat(path):
        status = os.stat(path)
        times = {name: getattr(status, name) for name in ("st_mtime_ns", "st_ctime_ns")}
        return os.stat_result((status[0], inode(status.st_ino), *status[2:]), times)

    shutil.copy(shelf.add("a.flac", bars=2), shelf / "b.flac")
    monkeypatch.setattr(host, "stat", stat)
    assert shelf.scan().added == 2
    ids = shelf.ids()
    (shelf / "a.flac").rename(shelf / "c.flac")
    assert shelf.scan().moved == 1
    assert shelf.ids() == {"b.flac": ids["b.flac"], "c.flac": ids["a.flac"]}
