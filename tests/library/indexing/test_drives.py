"""Drives that come and go, drives that ignore letter case, and what other programs keep on them."""

import shutil
from threading import Event

import pytest

from indexer import Library, Settings
from indexer.library.indexing.folders import remembered_folders
from indexer.library.indexing.status import library_status
from indexer.library.indexing.walk import Walker


def test_a_drive_inside_the_library_is_offline_when_unplugged(shelf, exfat):
    shelf.add("a.flac", bars=2)
    exfat.plug(shelf / "usb")
    shelf.add("usb/album/b.flac", bars=2, seed=1)
    shelf.scan()
    before = shelf.tracks()
    exfat.unplug()
    for mount_point in ("stays", "is removed"):
        if mount_point == "is removed":
            (shelf / "usb").rmdir()
        report = shelf.scan()
        assert (report.offline, report.missing, shelf.tracks()) == ((shelf / "usb",), 0, before)
        assert library_status(shelf.database).unplugged == (shelf / "usb",)

    exfat.plug(shelf / "usb")
    assert (shelf.scan().offline, shelf.tracks()) == ((), before)
    shutil.rmtree(shelf / "usb/album")
    assert shelf.scan().missing == 1


def test_a_folder_that_was_scanned_by_name_may_be_a_drive_but_can_be_deleted(shelf, tmp_path):
    shelf.add("a.flac", bars=2)
    shelf.add("usb/b.flac", bars=2, seed=1)
    shelf.scan()
    shelf.scan(shelf / "usb")
    (shelf / "usb").rename(tmp_path / "away")
    (shelf / "usb").mkdir()
    assert (shelf.scan().offline, len(shelf.tracks())) == ((shelf / "usb",), 2)
    (shelf / "usb").rmdir()
    assert shelf.scan().missing == 1


def test_letter_case_makes_no_second_track_where_the_drive_ignores_it(shelf, exfat):
    exfat.plug(shelf.folder)
    song = shelf.add("Música/Song.flac", bars=4)
    original = song.read_bytes()
    assert shelf.scan(shelf / "Música").added == 1
    assert shelf.scan(shelf / "MÚSICA").unchanged == 1
    assert remembered_folders(shelf.database) == [shelf / "Música"]
    assert [*shelf.tracks(under=shelf / "música")] == ["Música/Song.flac"]
    library = Library(shelf.database.path, settings=Settings(jobs=1))
    library.set_key(shelf / "música/SONG.FLAC", "Gm")
    assert [step.status for step in library.tag()] == ["written"]

    for old, new in (("Música/Song.flac", "Música/song.flac"), ("Música", "música")):
        (shelf / old).rename(shelf / "between")
        (shelf / "between").rename(shelf / new)
    assert library.scan().added == 0
    assert (shelf.ids(), shelf.ids(missing=True)) == ({"música/song.flac": 1}, {})
    assert [step.status for step in library.undo()] == ["restored"]
    assert song.read_bytes() == original


def test_a_move_to_another_file_system(shelf, exfat, tmp_path):
    shelf.add("album/a.flac", bars=2)
    shelf.scan()
    shutil.copytree(
        shelf / "album", exfat.plug(tmp_path / "usb") / "album", copy_function=shutil.copyfile
    )
    shutil.rmtree(shelf / "album")
    assert shelf.scan(tmp_path / "usb").moved == 1
    assert shelf.ids() == {"usb/album/a.flac": 1}


@pytest.mark.parametrize(
    ("folder", "is_music"),
    [
        *((name, False) for name in ("@Recently-Snapshot/GMT_1", ".recycle", ".sync/Archive")),
        *((name, False) for name in (".dropbox.cache", "x/.~tmp~", "x/#Recycle", ".stversions")),
        *((name, False) for name in ("RECYCLER", "old disk/Recycler/S-1-5-21-1", "lost+found")),
        *((name, False) for name in ("old disk/lost+found/#1234", ".tmp.driveupload")),
        *((name, True) for name in ("ZZ Top/Recycler", "ZZ TOP/RECYCLER", "Recycler", "Trash")),
        *((name, True) for name in ("Jonathan Coulton/lost+found", ".38 Special", "#1 Record")),
    ],
)
def test_system_folders_are_passed_over_and_albums_of_their_names_are_not(shelf, folder, is_music):
    (shelf / folder).mkdir(parents=True)
    (song := shelf / folder / "a.mp3").touch()
    walker = Walker([shelf.folder], (), Event())
    assert [*walker.walk([shelf.folder]).files] == [str(song)] * is_music
    assert walker.covers(song) == is_music


def test_a_scan_says_what_it_passed_over(shelf, tonal):
    for name in ("a.jpg", "b.JPG", "c.mid", ".DS_Store", ".recycle/d.mp3"):
        (shelf / name).parent.mkdir(exist_ok=True)
        (shelf / name).touch()
    assert "3 files with no audio extension: 2 .jpg, 1 .mid" in tonal("scan", shelf.folder).stderr
    assert ".recycle: it is a trash or system folder" in tonal("scan", shelf / ".recycle").stderr
