import os
import shutil
import unicodedata
from pathlib import Path

import pytest
from mutagen.flac import FLAC

from indexer import Library
from indexer.errors import FileError, TonalError
from indexer.library.backups import LoadReport, load_backup, save_backup
from indexer.library.indexing.folders import remembered_folders
from indexer.library.indexing.forgetting import forget
from indexer.library.indexing.scanning import scan
from indexer.library.indexing.status import library_status
from indexer.library.settings import Settings
from indexer.library.tracks.corrections import list_corrections, set_keys
from indexer.library.tracks.details import track_details
from indexer.library.tracks.lookup import find_track
from indexer.store.database import Database
from indexer.theory.notation import parse_key

OWN_KEY = parse_key("Eb minor")


def retag(path, title):
    tags = FLAC(path)
    tags["title"] = title
    tags.save()


def test_a_scan_stores_tags_and_features_and_a_rescan_opens_nothing(shelf, spy):
    shelf.add("a.flac", "F# minor", title="Low Tide", artist="Nobody", bpm=120)
    (shelf / "notes.mp3").write_text("not audio")
    report = shelf.scan()
    assert (report.added, [failure.path.name for failure in report.failed]) == (1, ["notes.mp3"])
    details = track_details(shelf.database, shelf.tracks()["a.flac"])
    assert (details.track.name, str(details.track.key)) == ("Nobody - Low Tide", "F# minor")
    assert details.track.duration == pytest.approx(10, abs=0.01)
    assert details.chroma_summary.argmax() in (6, 1)
    assert len(details.contour) == len(details.frames) == 54
    assert spy.take("decoded") == {"a.flac", "notes.mp3"}

    assert shelf.scan().unchanged == 2
    assert spy.take() == set()
    size = shelf.database.path.stat().st_size
    for _ in range(3):
        assert shelf.scan(full=True).refreshed == 1
    assert spy.take("decoded") == {"a.flac", "notes.mp3"}
    assert shelf.database.path.stat().st_size < 1.5 * size


def test_a_new_file_is_read_once_and_a_copy_is_not_decoded(shelf, spy):
    shelf.add("a.flac")
    shelf.scan()
    spy.take()
    (shelf / "more").mkdir()
    shutil.copy(shelf / "a.flac", shelf / "renamed.flac")
    retag(shutil.copy(shelf / "a.flac", shelf / "more/a.flac"), "a longer title " * 900)
    shelf.add("new.flac", seed=1)
    assert shelf.scan().added == 3
    assert spy.take("decoded") == {"new.flac"}
    shelf.add("newer.flac", seed=2)
    assert shelf.scan().added == 1
    assert spy.take("hashed") == set()
    shutil.copy(shelf / "new.flac", shelf / "again.flac")
    shelf.scan()
    assert spy.take("hashed") == {"again.flac"}


def test_no_file_is_blamed_while_a_worker_starts(shelf, spy, monkeypatch):
    shelf.add("a.flac")
    monkeypatch.setenv("SLOW_START", "6")
    report = shelf.scan(decoder_timeout=4)
    assert (report.added, report.failed) == (1, ())


def test_a_worker_that_hangs_while_it_loads_ends_the_scan(shelf, spy, monkeypatch):
    shelf.add("a.flac")
    monkeypatch.setenv("SLOW_START", "1000")
    monkeypatch.setattr("indexer.library.indexing.pool._STARTING_SECONDS", 1)
    with pytest.raises(TonalError, match="a worker process hung while it was loading"):
        shelf.scan(decoder_timeout=1)
    monkeypatch.undo()
    assert shelf.scan().added == 1


def test_a_heartbeat_cannot_keep_a_job_alive_for_ever(shelf, spy, monkeypatch):
    shelf.add("endless.flac")
    monkeypatch.setattr("indexer.library.indexing.jobs.ReadJob.timeouts_allowed", 0.025)
    (failure,) = shelf.scan(decoder_timeout=60).failed
    assert failure.path.name == "endless.flac"


def test_a_track_follows_its_audio_without_new_analysis(shelf, spy):
    for seed, name in enumerate(["a.flac", "b.flac", "c.flac", "d.flac"]):
        shelf.add(name, seed=seed, title="old")
    shelf.scan()
    ids = shelf.ids()
    set_keys(shelf.database, {ids["a.flac"]: OWN_KEY})
    spy.take()

    (shelf / "new").mkdir()
    shutil.copy(shelf / "a.flac", shelf / "new/moved.flac")  # as from another drive
    (shelf / "a.flac").unlink()
    retag(shelf / "new/moved.flac", "a much longer title " * 900)
    b, c = (shelf / "b.flac").read_bytes(), (shelf / "c.flac").read_bytes()
    (shelf / "b.flac").write_bytes(c)
    (shelf / "c.flac").write_bytes(b)
    times = (shelf / "d.flac").stat()
    retag(shelf / "d.flac", "new")  # by an editor that keeps both size and time
    os.utime(shelf / "d.flac", ns=(times.st_atime_ns, times.st_mtime_ns))

    report = shelf.scan()
    assert (report.added, report.moved, report.refreshed, report.missing) == (0, 3, 1, 0)
    assert shelf.ids() == {
        "new/moved.flac": ids["a.flac"],
        "b.flac": ids["c.flac"],
        "c.flac": ids["b.flac"],
        "d.flac": ids["d.flac"],
    }
    assert shelf.tracks()["new/moved.flac"].key == OWN_KEY
    assert shelf.tracks()["d.flac"].title == "new"
    assert spy.take("decoded") == set()


def test_two_copies_are_two_tracks_and_each_keeps_its_own(shelf):
    shelf.add("m.flac")
    shelf.scan()
    (original,) = shelf.ids().values()
    shutil.copy(shelf / "m.flac", shelf / "a copy.flac")
    (shelf / "m.flac").rename(shelf / "z.flac")
    shelf.scan()
    assert shelf.ids()["z.flac"] == original != shelf.ids()["a copy.flac"]


def test_many_copies_each_keep_their_own_track_through_a_move(shelf):
    (shelf / "old").mkdir()
    audio = shelf.add("../a.flac", bars=2).read_bytes()
    for number in range(30):
        (shelf / f"old/{number}.flac").write_bytes(audio)
    shelf.scan()
    before = shelf.ids()
    shutil.copytree(shelf / "old", shelf / "new")  # new inodes, so the names must decide
    shutil.rmtree(shelf / "old")
    assert shelf.scan().moved == 30
    assert shelf.ids() == {name.replace("old", "new"): i for name, i in before.items()}


def test_a_move_that_is_first_seen_as_a_copy_keeps_its_correction(shelf):
    shelf.add("a.flac")
    shelf.scan()
    set_keys(shelf.database, {1: OWN_KEY})
    (shelf / "far").mkdir()
    for name in ("far/a.flac", "other name.flac"):
        shutil.copy(shelf / "a.flac", shelf / name)
    shelf.scan()
    assert [*shelf.tracks(key=OWN_KEY)] == ["a.flac"]
    (shelf / "a.flac").unlink()
    shelf.scan()
    assert [*shelf.tracks(key=OWN_KEY)] == ["far/a.flac"]


def test_a_missing_track_comes_back_as_it_was_until_it_is_forgotten(shelf, tmp_path):
    shelf.add("a.flac")
    shelf.add("b.flac", seed=1)
    shelf.scan()
    set_keys(shelf.database, {shelf.ids()["a.flac"]: OWN_KEY})
    before = shelf.tracks()
    for _ in range(2):
        assert shelf.tracks() == before
        (shelf / "a.flac").rename(tmp_path / "a.flac")
        assert shelf.scan().missing == 1
        assert ([*shelf.tracks()], [*shelf.tracks(missing=True)]) == (["b.flac"], ["a.flac"])
        (tmp_path / "a.flac").rename(shelf / "a.flac")
        shelf.scan()
    (shelf / "a.flac").unlink()
    shelf.scan()
    assert forget(shelf.database, missing=True).tracks == 1
    assert (shelf.tracks(missing=True), list_corrections(shelf.database)) == ({}, [])
    assert forget(shelf.database, shelf.folder).tracks == 1
    assert (shelf.tracks(), remembered_folders(shelf.database)) == ({}, [])
    assert (shelf / "b.flac").exists()


def test_an_unplugged_drive_loses_nothing_not_even_to_its_backup(shelf, tmp_path):
    shelf.add("a.flac")
    shelf.scan()
    before = shelf.tracks()
    shutil.copytree(shelf.folder, tmp_path / "backup")
    shelf.folder.rename(tmp_path / "unplugged")
    assert shelf.scan().offline == (shelf.folder,)
    shelf.folder.mkdir()  # the empty mount point
    assert shelf.scan().offline == (shelf.folder,)
    assert shelf.scan(tmp_path / "backup").added == 1
    assert shelf.tracks(under=shelf.folder) == before
    assert shelf.scan(tmp_path / "unplugged").moved == 1  # but the folder itself keeps its tracks


def test_a_finished_copy_stays_one_track_but_other_music_is_another(shelf):
    whole = shelf.add("a.mp3", bars=8).read_bytes()
    (shelf / "a.mp3").write_bytes(whole[: len(whole) // 2])
    shelf.scan()
    half = shelf.tracks()["a.mp3"]
    set_keys(shelf.database, {half.id: OWN_KEY})
    (shelf / "a.mp3").write_bytes(whole)
    assert shelf.scan().reanalysed == 1
    track = shelf.tracks()["a.mp3"]
    assert (track.id, track.key, round(track.duration)) == (half.id, OWN_KEY, 16)

    shelf.add("a.mp3", "A major", seed=5)
    shelf.scan()
    assert str(shelf.tracks()["a.mp3"].key) == "A major"
    assert shelf.tracks(missing=True)["a.mp3"].key == OWN_KEY


def test_a_crash_or_a_hang_costs_only_that_file(shelf, spy):
    for name in ("a.flac", "crash.flac", "hang.flac", "z.flac"):
        shelf.add(name)
    shelf.scan(decoder_timeout=4)
    assert [*shelf.tracks()] == ["a.flac", "z.flac"]
    crash, hang = library_status(shelf.database).failures
    assert ("crashed" in crash.cause, "hung" in hang.cause) == (True, True)
    spy.take()
    shelf.scan()
    assert spy.take() == set()
    (shelf / "crash.flac").rename(shelf / "mended.flac")
    (shelf / "hang.flac").unlink()
    assert shelf.scan().added == 1
    assert library_status(shelf.database).failures == ()


@pytest.mark.linux
def test_an_untidy_library(shelf, tmp_path, monkeypatch):
    audio = shelf.add("UPPER.FLAC").read_bytes()
    wanted = [
        "wrong.mp3",
        'it\'s "a"\nb.flac',
        os.fsdecode(b"caf\xe9.flac"),
        "é.flac",
        ".38/a.flac",
    ]
    for name in [*wanted, "._a.flac", ".Trash-1000/a.flac", "@eaDir/a.flac", "x/Stems/a.flac"]:
        (shelf / name).parent.mkdir(parents=True, exist_ok=True)
        (shelf / name).write_bytes(audio)
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/a.flac").write_bytes(audio)
    links = {"x/loop": "..", "up": "..", "self": "self", "twin.flac": "UPPER.FLAC"}
    for name, target in {**links, "out": "../elsewhere", "out2": "../elsewhere"}.items():
        (shelf / name).symlink_to(target)
    (tmp_path / "elsewhere/loop").symlink_to(".")
    os.mkfifo(shelf / "pipe.flac")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)

    report = shelf.scan(Path("~/music"), Path("music/x"), shelf.folder, exclude=("x/stems",))
    assert report.failed == ()
    ids = shelf.ids()
    assert set(ids) == {"UPPER.FLAC", "out/a.flac", *wanted}
    assert remembered_folders(shelf.database) == [shelf.folder]
    assert {name: find_track(shelf.database, Path("music", name)).id for name in ids} == ids

    decomposed = unicodedata.normalize("NFD", "é.flac")
    (shelf / "é.flac").rename(shelf / decomposed)
    assert shelf.scan(exclude=("stems",)).added == 0
    assert (
        shelf.ids()[decomposed] == find_track(shelf.database, shelf / "é.flac").id == ids["é.flac"]
    )


def test_a_folder_that_cannot_be_listed_keeps_its_tracks(shelf, monkeypatch):
    shelf.add("locked/a.flac")
    shelf.scan()
    scandir = os.scandir

    def refuse(path):  # no permission stops root, who may be running this
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refuse)
        assert [failure.cause for failure in shelf.scan().failed] == ["Permission denied"]
    assert [*shelf.tracks()] == ["locked/a.flac"]
    shelf.scan()
    assert library_status(shelf.database).failures == ()


@pytest.mark.parametrize(
    ("column", "decoded"), [("key_version", set()), ("chroma_version", {"a.flac"})]
)
def test_stale_features_are_renewed_and_cost_the_user_nothing(shelf, spy, column, decoded):
    shelf.add("a.flac", "D major")
    shelf.scan()
    set_keys(shelf.database, {1: OWN_KEY})
    with shelf.database.write() as session:
        session.connection.execute(f"UPDATE features SET {column} = '0', key = 5")
    spy.take()
    assert shelf.scan().reanalysed == 1
    details = track_details(shelf.database, shelf.tracks()["a.flac"])
    assert (details.track.id, details.track.key, str(details.detected_key)) == (
        1,
        OWN_KEY,
        "D major",
    )
    assert [section.key for section in details.sections] == [OWN_KEY]
    assert spy.take("decoded") == decoded


def test_corrections_carry_over_to_a_new_database_though_the_files_moved(shelf, tmp_path):
    shelf.add("a.flac")
    shelf.add("b.flac", seed=1)
    shelf.scan()
    set_keys(shelf.database, {shelf.ids()["a.flac"]: OWN_KEY})
    save_backup(shelf.database, tmp_path / "keys.csv")
    (shelf / "a.flac").rename(shelf / "c.flac")
    (shelf / "b.flac").rename(shelf / "a.flac")
    shelf.database = Database(tmp_path / "new.duckdb")
    shelf.scan()
    assert load_backup(shelf.database, tmp_path / "keys.csv") == LoadReport(1, [], 0)
    assert [*shelf.tracks(key=OWN_KEY)] == ["c.flac"]


def test_a_query_from_the_progress_callback_does_not_disturb_the_scan(shelf):
    shelf.add("a.flac", bars=2)
    library, answers = Library(shelf.database.path, settings=Settings(jobs=1)), []

    def progress(done, total):
        if not answers:
            answers.extend(library.sql("SELECT count(*) FROM tracks").rows)

    assert (library.scan(shelf.folder, progress=progress).added, answers) == (1, [(0,)])


def test_wrong_folders_are_explained_and_make_no_database(shelf):
    with pytest.raises(FileError, match="no such folder"):
        shelf.scan(shelf / "nowhere")
    with pytest.raises(FileError, match="this is a file"):
        shelf.scan(shelf.add("a.flac"))
    with pytest.raises(TonalError, match="no folders yet"):
        scan(shelf.database, [], Settings())
    assert not shelf.database.path.exists()
