"""Albums that are one file: how they are divided, and how their songs follow them."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from indexer import Filters, Library, Settings, parse_key
from indexer.cli.demo.encoding import write_audio
from tests.albums import KEYS, TITLES, sheet, song, write_album, write_sheet
from tests.music import RATE


@pytest.fixture
def library(shelf):
    return Library(shelf.database.path, settings=Settings(jobs=1))


@pytest.fixture
def album(shelf):
    write_album(shelf / "day/album.flac")
    write_sheet(shelf / "day/album.cue")
    assert shelf.scan().added == 3
    return shelf / "day"


def titles(library, **filters):
    return [track.title for track in library.tracks(Filters(**filters))]


def test_each_song_has_the_features_of_a_file_of_its_own(shelf, library, spy):
    write_album(shelf / "album.flac", genre="Rock", BPM="99", INITIALKEY="Dm")
    write_sheet(shelf / "album.cue")
    for place in range(3):
        write_audio(shelf / f"{place}.flac", song(place), RATE)
    report = shelf.scan()
    assert (report.added, report.warnings, report.passed_over) == (6, (), {})
    assert (spy.folder / "log").read_text().count("decoded album.flac") == 1
    apart, joined = library.tracks()[:3], library.tracks()[3:]
    assert [(str(t.key), t.title) for t in joined] == [*zip(KEYS, TITLES, strict=True)]
    assert [(t.file_start, t.file_end, t.duration) for t in joined[1:]] == [
        (20, 40, 20),
        (40, 60, 20),
    ]
    names = {(t.artist, t.album, t.genre, t.bpm, t.tagged_key) for t in joined}
    assert names == {("The Band", "A Day", "Folk", None, None)}
    for file, part in zip(apart, joined, strict=True):
        assert np.array_equal(library.show(file).frames, library.show(part).frames)
        assert (file.confidence, file.tempo, file.file_start) == (part.confidence, part.tempo, None)
    assert library.duplicates() == [[*pair] for pair in zip(apart, joined, strict=True)]
    assert (shelf.scan().unchanged, spy.take()) == (6, {"0.flac", "1.flac", "2.flac", "album.flac"})
    assert (shelf.scan().unchanged, spy.take()) == (6, set())


def test_sheets_as_people_save_them(shelf, library):
    russian = ("Утро в лесу", "Полдень", "Вечерняя песня")
    chinese = ("早晨的歌", "中午", "黄昏")
    cases = {
        "compressed": ("album.flac", "x.cue", {"file": "C:\\Rips\\ALBUM.wav"}),
        "renamed": ("new.flac", "new.flac.CUE", {"file": "Range.wav"}),
        "alone": ("new.flac", "x.cue", {"file": "CDImage.ape"}),
        "wide": ("album.flac", "x.cue", {"encoding": "utf-16"}),
        "cyrillic": ("album.flac", "x.cue", {"encoding": "cp1251", "titles": russian}),
        "gbk": ("一天.flac", "x.cue", {"encoding": "gbk", "file": "一天.wav", "titles": chinese}),
    }
    for folder, (audio, name, details) in cases.items():
        write_album(shelf / folder / audio)
        write_sheet(shelf / folder / name, **details)
        if folder != "alone":
            shelf.add(f"{folder}/other.flac", bars=2)
    (shelf / "compressed/a bare one.cue").write_text(sheet().replace("TITLE", "REM"))
    write_sheet(shelf / "compressed/a broken one.cue", starts=("00:00:00", "09:00:00"))
    write_album(shelf / "embedded/album.flac", cuesheet=sheet("ignored.wav"))
    assert shelf.scan().warnings == ()
    for folder in (*cases, "embedded"):
        wanted = cases.get(folder, [{}])[-1].get("titles", TITLES)
        assert (*filter(None, titles(library, under=shelf / folder)),) == wanted, folder


def test_a_file_for_each_side_and_a_file_for_each_track(shelf, library):
    for name in ("a", "b"):
        write_album(shelf / f"sides/{name}.flac")
        shelf.add(f"tracks/{name}.flac", bars=2)
    sides = sheet("a.wav", ("00:00:00", "00:20:00")) + sheet("b.wav", ("00:00:00", "00:40:00"))
    (shelf / "sides/both.cue").write_text(sides)
    (shelf / "tracks/both.cue").write_text(sheet("a.wav", ["0:0:0"]) + sheet("gone.wav", ["0:0:0"]))
    assert shelf.scan().warnings == ()
    places = [(t.path.stem, t.file_end) for t in library.tracks()]
    assert places == [("a", 20), ("a", 60), ("b", 40), ("b", 60), ("a", None), ("b", None)]


@pytest.mark.skipif(not shutil.which("metaflac"), reason="needs the flac program")
def test_the_block_of_flac_serves_unless_a_sheet_has_titles(shelf, library, tmp_path):
    path = write_album(shelf / "album.flac", title="Live", artist="Us")
    cue = write_sheet(tmp_path / "a.cue", starts=("00:00:00", "00:30:00"))
    subprocess.run(["metaflac", f"--import-cuesheet-from={cue}", path], check=True)
    shelf.scan()
    found = [(t.name, t.file_end) for t in library.tracks()]
    assert found == [("Us - Live, track 1", 30), ("Us - Live, track 2", 60)]
    write_sheet(shelf / "album.cue")
    shelf.scan()
    assert titles(library) == [*TITLES]


def test_a_sheet_that_does_not_fit_leaves_one_track_and_a_warning(shelf, library):
    faults = {
        "late": (sheet(starts=("00:00:00", "05:00:00")), "line 10: track 2 starts at 5:00"),
        "order": (sheet(starts=("00:30:00", "00:10:00")), "line 10: track 2 does not start after"),
        "other": (sheet("other.wav"), "line 4: there is no file 'other.wav'"),
        "large": (sheet() + "REM\n" * 300_000, "over 1 MB"),
    }
    for folder, (text, _) in faults.items():
        write_album(shelf / folder / "album.flac")
        shelf.add(f"{folder}/small.flac", bars=2)
        (shelf / folder / "x.cue").write_bytes(text.encode())
    report = shelf.scan()
    assert (report.added, set(report.warnings)) == (8, set(library.status().warnings))
    assert len(report.warnings) == 4
    for folder, (_, cause) in faults.items():
        track = library.show(shelf / folder / "album.flac").track
        assert (track.duration, track.file_start) == (60, None)
        assert "x.cue does not fit" in track.warning
        assert cause in track.warning
    write_sheet(shelf / "late/x.cue")
    (shelf / "order/x.cue").unlink()
    shelf.scan()
    assert (len(library.tracks()), len(library.status().warnings)) == (10, 2)


def test_a_song_keeps_its_id_correction_and_cluster(shelf, library, album, spy):
    library.set_key("noon", "D major")
    library.cluster(by="profile")

    def kept():
        return [(t.id, t.key, t.corrected, t.cluster) for t in library.tracks()]

    before = kept()
    moved = album.rename(shelf / "moved")
    (moved / "album.flac").rename(moved / "new.flac")
    assert (shelf.scan().moved, kept()) == (3, before)
    write_sheet(moved / "album.cue", titles=("One", "Two", "Three"))
    assert (shelf.scan().refreshed, kept()) == (3, before)
    assert (titles(library), spy.take("decoded")) == (["One", "Two", "Three"], set())
    write_sheet(moved / "album.cue", starts=("00:00:00", "00:20:30", "00:39:50"))
    assert (shelf.scan().reanalysed, kept()) == (3, before)
    assert library.tracks()[1].file_start == 20.4

    shutil.copytree(moved, shelf / "copy")
    shelf.scan()
    library.set_tempo(library.tracks(Filters(under=shelf / "copy"))[2], 77)
    shutil.rmtree(moved)
    shelf.scan()
    assert (kept(), library.tracks()[2].tempo) == (before, 77)
    assert {track.path.parent.name for track in library.tracks()} == {"copy"}
    assert (shelf.scan().missing, kept(), titles(library, missing=True)) == (0, before, [])


def test_songs_come_back_with_their_sheet_or_their_file(shelf, library, album, tmp_path):
    shelf.add("other.flac", title="Other")
    corrected = library.set_key("noon", "D major")
    for name, left in (("album.cue", [None, "Other"]), ("album.flac", ["Other"])):
        (album / name).rename(tmp_path / name)
        shelf.scan()
        assert (titles(library), titles(library, missing=True)) == (left, [*TITLES])
        assert [each.key for each in library.corrections()] == [corrected.key]
        (tmp_path / name).rename(album / name)
        shelf.scan()
        assert library.show("noon").track == corrected
    assert library.forget(album) == 3
    assert library.sql("SELECT count(*) FROM files JOIN chroma USING (id)").rows == [(1,)]
    assert library.sql("SELECT count(*) FROM files").rows == [(1,)]


def test_no_correction_is_lost_when_two_copies_disagree(shelf, library, album):
    shutil.copytree(album, shelf / "copy")
    shelf.scan()
    for song_of, key in zip(library.tracks(Filters(words="noon")), ("D", "E"), strict=True):
        library.set_key(song_of, key)
    shutil.rmtree(album)
    shelf.scan()
    assert {each.key for each in library.corrections()} == {parse_key("D"), parse_key("E")}
    assert titles(library) == [*TITLES]


def test_corrections_of_songs_are_saved_and_loaded(library, album, tmp_path):
    library.set_key("dusk", "D major")
    library.corrections(save=tmp_path / "mine.csv")
    library.set_key("dusk", None)
    assert library.load_corrections(tmp_path / "mine.csv").corrected == 1
    assert [track.corrected for track in library.tracks()] == [False, False, True]


def test_songs_get_a_feature_that_they_lack(shelf, library, album):
    before = library.tracks()
    with shelf.database.write() as session:
        session.connection.execute("DELETE FROM rhythms; UPDATE features SET key_version = '0'")
    report = shelf.scan()
    assert (report.tempos_measured, report.renewed, library.tracks()) == (3, 3, before)
    assert shelf.scan().unchanged == 3


def test_an_album_that_was_one_track_keeps_its_correction_and_its_undo(shelf, library):
    original = write_album(shelf / "album.flac").read_bytes()
    write_sheet(shelf / "album.cue")
    whole = Library(shelf.database.path, settings=Settings(jobs=1, cue_sheets=False))
    whole.scan(shelf.folder)
    track = whole.set_key(shelf / "album.flac", "G major")
    assert [step.cause for step in library.tag()] == ["album"]  # even before a scan has divided it
    assert [step.status for step in whole.tag()] == ["written"]

    (warning,) = library.scan().warnings
    assert "your correction of the whole file" in warning.cause
    assert (titles(library), len(library.corrections())) == ([*TITLES], 1)
    assert [step.status for step in library.undo()] == ["restored"]
    assert (shelf / "album.flac").read_bytes() == original
    whole.scan()
    assert whole.tracks() == [replace(track, tagged_key=None, tag_text=None)]
