"""What each release stored must open, whole, in every later one. Never remake these files."""

import errno
import gzip
import subprocess
import sys
import tomllib
from pathlib import Path

import duckdb
import pytest

from indexer import DatabaseError, Filters, Library, PlaylistSettings
from indexer.library.analysis.registry import load_analyses
from indexer.library.analysis.rhythm import RHYTHM
from indexer.library.analysis.sound import SOUND
from indexer.library.front_end import FrontEnd
from indexer.library.settings import load_settings
from indexer.library.tagging.undo import list_runs
from indexer.store import journal
from indexer.store.features import stale_features
from indexer.system import host

RELEASED = Path(__file__).with_name("released")


def put_in_place(version, database):
    database.path.parent.mkdir()
    packed = RELEASED / f"{version}.duckdb.gz"
    database.path.write_bytes(content := gzip.decompress(packed.read_bytes()))
    return content


@pytest.fixture
def released(database):
    """The bytes of the database of 1.0, which is put in the place of `database`."""
    return put_in_place("1.0", database)


@pytest.mark.parametrize("command", [("list",), ("forget", "--missing")])
def test_a_copy_is_kept_before_an_upgrade_and_is_named_once(released, database, tonal, command):
    copy = database.beside("schema-3")
    assert str(copy) in tonal(*command).stderr
    assert copy.read_bytes() == released != database.path.read_bytes()
    assert "upgrad" not in tonal(*command).stderr


def test_the_copy_has_what_a_killed_writer_left_in_the_log(released, database):
    script = """import duckdb, os, sys
connection = duckdb.connect(sys.argv[1])
connection.execute("UPDATE files SET correction = 7")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", script, database.path], check=True)
    assert database.beside("wal").exists()
    assert {str(track.key) for track in Library(database.path).tracks()} == {"G major"}
    with duckdb.connect(database.beside("schema-3")) as copy:
        assert copy.sql("SELECT DISTINCT key FROM tracks").fetchall() == [("G major",)]


def test_without_room_for_the_copy_nothing_is_upgraded(released, database, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(host, "flush_file", full)
    with pytest.raises(DatabaseError, match="no copy of it can be kept"):
        Library(database.path).tracks()
    assert database.path.read_bytes() == released
    assert not [*database.path.parent.glob("*schema*")]


def test_the_database_of_1_0(released, database):
    library = Library(database.path)

    tracks = [*library.tracks(), *library.tracks(Filters(missing=True))]
    assert [
        (t.id, t.path.name, t.title, str(t.key), t.corrected, t.tag_text, t.cluster, t.missing)
        for t in tracks
    ] == [
        (1, "a.flac", "Aé", "D major", False, "D", 1, False),
        (2, "b.mp3", "Bé", "F# minor", True, "F#m", 2, False),
        (3, "gone.flac", "Gé", "D major", False, "D", 1, True),
    ]
    details = library.show(1)
    assert (details.frames.shape, details.frames.sum()) == ((54, 24), 22_083)
    assert details.contour == "aaaaaaaajjccccccaaaaaaeeeeaaaaaafffffhhhhhhaaaaaaaaaaa"
    assert details.pitch_class_counts.tolist() == [0, 0, 45, 0, 72, 0, 25, 15, 0, 16, 0, 19]
    assert library.sql("SELECT camelot FROM tracks ORDER BY id").rows == [("10B",), ("11A",)]

    status = library.status()
    assert [folder.path for folder in status.folders] == [Path("/music")]
    assert [failure.path.name for failure in status.failures] == ["bad.mp3"]
    assert status.clustering.method == "key"
    assert [(run.files, run.standing) for run in list_runs(database)] == [(3, 3)]
    with database.read() as session:
        entries = journal.list_entries(session, journal.State)
    assert sorted(entry.new_text for entry in entries) == ["D", "D", "F#m"]
    assert str(library.set_key(2, None).key) == "A minor"


def test_its_searches_work_before_any_scan_and_change_nothing(released, database):
    library = Library(database.path)
    before = library.tracks()
    for by in ("overall", "version", "profile", "evolution", "contour"):
        assert [each.track.id for each in library.similar(1, by=by)] == [2]
    assert library.duplicates() == []
    assert len(library.plan(length=2)) == 2
    assert library.tracks() == before


def test_the_database_of_1_1(database):
    put_in_place("1.1", database)
    library = Library(database.path)

    tracks = [*library.tracks(), *library.tracks(Filters(missing=True))]
    assert [
        (t.id, t.path.name, t.title, str(t.key), t.tag_text, t.tempo, t.cluster, t.missing)
        for t in tracks
    ] == [
        (1, "a.flac", "Aé", "D major", "D", 120, 4, False),
        (2, "b.mp3", "Bé", "F# minor", "F#m", 93.5, 4, False),
        (3, "gone.flac", "Gé", "G major", "G", 108, 4, True),
    ]
    assert (tracks[1].corrected, tracks[1].tempo_corrected) == (True, True)
    assert [track.detected_tempo for track in tracks] == [120, 96, 108]
    details = library.show(1)
    assert (details.frames.shape, details.frames.sum()) == ((130, 24), 55_379)
    assert [str(each.chord) for each in details.chords[:4]] == ["D:maj", "B:min", "E:min", "D:maj"]
    assert (len(details.chords), details.scale) == (22, "major")

    status = library.status()
    assert [failure.path.name for failure in status.failures] == ["bad.mp3"]
    assert status.clustering.method == "harmony"
    with database.read() as session:
        entries = journal.list_entries(session, journal.State)
        assert load_analyses(session, [1])[1][RHYTHM].shape == (5, 345)
    assert sorted((e.new_text, e.new_bpm) for e in entries) == [("D", 120), ("F#m", 94), ("G", 108)]
    assert str(library.set_key(2, None).key) == "A minor"


def test_the_database_of_1_2(database):
    put_in_place("1.2", database)
    library = FrontEnd(database.path)

    found = [*library.tracks(), *library.tracks(Filters(missing=True))]
    assert [(t.path.name, t.title, str(t.key), t.tag_text, t.missing) for t in found] == [
        ("a.flac", "Aé in D major", "D major", None, False),
        ("b.mp3", "Bé", "F# minor", "F#m", False),
        ("modulating.flac", "Mé", "C major", None, False),
        ("old.flac", "Sonata in C minor", "B minor", None, False),
        ("rip.flac", "One", "E major", None, False),
        ("rip.flac", "Two", "Bb major", None, False),
        ("gone.flac", "Gé", "G major", "G", True),
    ]
    titled, corrected, modulating, old, one, two, gone = found
    assert (str(titled.title_key), str(old.written_key)) == ("D major", "C minor")
    assert (one.file_start, one.file_end, two.file_start, two.corrected) == (0, 14, 14, True)
    assert (corrected.tempo, corrected.detected_tempo) == (93.5, 96)
    assert [str(each.key) for each in library.show(modulating).sections] == ["C major", "F# major"]
    assert all(track.energy for track in found)
    assert library.show(corrected).cluster_name == "Late"
    assert len(library.clusters(by="harmony").clusters) == 2
    with database.read() as session:
        entries = journal.list_entries(session, journal.State)
        assert load_analyses(session, [one.id])[one.id][SOUND]
        assert session.values("tag_queue") == [modulating.id]
    assert sorted((e.new_text, e.new_bpm) for e in entries) == [("F#m", 94), ("G", 108)]

    def members():
        (friday,), _ = library.sets.read()
        return friday.name, [member.track_id for member in friday.members]

    assert members() == ("Friday", [two.id, gone.id, corrected.id])
    library.sets.take_back()
    assert members() == ("Friday", [two.id, gone.id])
    assert library.find(library.settler.take_back()).tempo == 96


def test_the_backup_of_1_2(database):
    put_in_place("1.2", database)
    library = FrontEnd(database.path)
    corrections = library.corrections()
    library.set_key("b.mp3", None)
    library.set_tempo("b.mp3", None)
    library.set_key("two", None)
    library.sets.delete("friday")

    loaded = library.load_corrections(RELEASED / "1.2.csv")

    assert (loaded.corrected, loaded.unmatched, loaded.sets) == (2, [], 1)
    assert library.corrections() == corrections
    (friday,), _ = library.sets.read()
    assert [library.find(each).title for each in friday.track_ids] == ["Two", "Bé"]


@pytest.mark.parametrize("version", ["1.0", "1.1", "1.2"])
def test_every_setting_of_a_release_keeps_its_meaning(version):
    file, music = RELEASED / f"{version}.toml", Path.home() / "Music"
    settings = load_settings(file)
    converted = {
        "folders": (music, RELEASED / "more"),
        "exclude": ("Samples", "*.stem.mp4"),
        "tempo_range": (88, 175),
        "playlists": PlaylistSettings(
            folder=RELEASED / "lists",
            relative_to=music,
            clusters=False,
            saved=(("Warm-up", "list --tempo 118-124 --energy 3-6"),),
        ),
    }
    for name, written in tomllib.loads(file.read_text("utf-8")).items():
        assert getattr(settings, name) == converted.get(name, written)


def test_an_upgrade_that_fails_at_its_last_step_changes_nothing(released, database, monkeypatch):
    def read_text(path, **_):
        return "SELECT error('cut')" if path.name == "views.sql" else path.read_bytes().decode()

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", read_text)
        with pytest.raises(duckdb.Error, match="cut"):
            Library(database.path).tracks()
    with duckdb.connect(database.path, read_only=True) as connection:
        assert connection.sql("SELECT schema_version FROM housekeeping").fetchall() == [(3,)]
        assert "rhythms" not in str(connection.sql("SHOW TABLES").fetchall())
    assert len(Library(database.path).tracks()) == 2
    assert [path.name for path in database.path.parent.glob("*schema*")] == [
        database.beside("schema-3").name
    ]


def test_long_tracks_in_which_only_silence_was_sampled_are_measured_again(database):
    put_in_place("1.1", database)
    with duckdb.connect(database.path) as connection:
        connection.execute("UPDATE rhythms SET periodicity = ? WHERE id < 3", [bytes(5 * 345)])
        connection.execute("UPDATE files SET duration = 500 WHERE id > 1")
    with database.read() as session:
        assert [*stale_features(session, [RHYTHM])] == [2]
