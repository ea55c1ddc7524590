"""Titles that name a key, and music that is played at another pitch."""

import mutagen
import pytest

from indexer import Filters, Library, Settings, UsageError, detect_key, parse_key
from indexer.tags.reading import read_tags
from tests.in_process import InProcess
from tests.waiting import until

SONATAS = {"album": "Sonatas", "artist": "The Consort"}


@pytest.fixture
def library(database):
    return Library(database.path, settings=Settings(jobs=1, threshold=0.5))


@pytest.fixture
def tonal(database):
    return InProcess(database.path)


def written(shelf):
    return {name: t.written_key and str(t.written_key) for name, t in shelf.tracks().items()}


def test_tag_leaves_another_pitch_until_it_is_told_which_key(shelf, tonal):
    shelf.add("old.flac", "B minor", title="Sonata in C minor")
    shelf.add("plain.flac", "D major", title="Sonata in D major")
    shelf.scan()
    shown = tonal.json("show", "old")
    assert [shown[name] for name in ("key", "title_key", "written_key")] == [
        *("B minor", "C minor", "C minor")
    ]
    assert "played a semitone lower" in " ".join(tonal("show", "old").stdout.split())
    assert "A = 415" in tonal("show", "old").stdout.partition("Tuning")[2]

    told = tonal("tag", "--yes").stderr
    assert "1  the music is not played at modern pitch" in told
    assert told.splitlines()[-1] == (
        "Left to write: 1 of 2 keys. To finish, add `--old-pitch written` for 1, and tag again."
    )
    assert read_tags(shelf / "old.flac").key is None
    assert read_tags(shelf / "plain.flac").key_text == "D"

    for choice, text in (("written", "Cm"), ("sounding", "Bm"), ("written", "Cm")):
        told = tonal("tag", "--yes", "--old-pitch", choice).stderr
        assert told.splitlines()[-1] == "Every selected track has its key."
        assert read_tags(shelf / "old.flac").key_text == text
    assert {step["status"] for step in tonal.json("tag", "--yes")} == {"unchanged"}
    old = shelf.tracks()["old.flac"]
    assert (str(old.key), old.mismatch) == ("B minor", None)
    assert shelf.tracks(mismatched=True) == {}


def test_a_correction_is_written_as_it_is(shelf, library):
    shelf.add("old.flac", "B minor", title="Sonata in C minor")
    shelf.scan()
    assert library.set_key("old", "Bm").written_key is None
    assert [step.new for step in library.tag(old_pitch="written")] == ["Bm"]
    assert library.set_key("old", None).written_key == parse_key("Cm")
    with pytest.raises(UsageError, match="written, sounding"):
        library.tag(old_pitch="baroque")


def test_an_album_is_evidence_whenever_its_tracks_arrive(shelf, library):
    shelf.add("a/slow.flac", "G# minor", title="Sonata in C major: Largo", **SONATAS)
    shelf.add("a/untitled.flac", "E major", title="Ciaccona", **SONATAS)
    shelf.add("b/namesake.flac", "E major", seed=1, title="Ciaccona", **SONATAS)
    shelf.scan()
    assert set(written(shelf).values()) == {None}
    shelf.add("a/1.flac", "B major", title="Sonata in C major: Allegro", **SONATAS)
    shelf.add("a/2.flac", "C# minor", title="Sonate d-Moll", **SONATAS)
    shelf.scan()
    assert written(shelf) == {
        "a/1.flac": "C major",
        "a/2.flac": "D minor",
        "a/slow.flac": "A minor",
        "a/untitled.flac": "F major",
        "b/namesake.flac": None,
    }
    rows = library.sql("SELECT title_key, written_key FROM tracks WHERE key = 'G# minor'").rows
    assert [*map(tuple, rows)] == [("C major", "A minor")]


def test_a_new_title_is_read_again_and_a_file_name_stands_in_for_none(shelf):
    path = shelf.add("Sonata in C minor.flac", "B minor")
    shelf.scan()
    assert written(shelf) == {path.name: "C minor"}
    assert detect_key(path).written_key == parse_key("Cm")
    file = mutagen.File(path)
    file["title"] = "Born in a Barn"
    file.save()
    shelf.scan()
    track = shelf.tracks()[path.name]
    assert (track.title_key, track.written_key) == (None, None)


def test_a_title_that_agrees_makes_a_likely_key_sure_and_a_related_one_changes_nothing(
    shelf, library
):
    titles = {"agrees": "Air in D major", "related": "Suite in B minor: Air", "none": "Air"}
    for name, title in titles.items():
        shelf.add(f"{name}.flac", "D major", title=title)
    shelf.scan()
    with shelf.database.write() as session:
        session.connection.execute("UPDATE features SET confidence = 0.5")
        session.connection.execute("UPDATE files SET reader_version = 'old'")
    shelf.scan()
    assert {t.path.stem: (t.confidence, t.written_key) for t in library.tracks()} == {
        "agrees": (0.9091, None),
        "related": (0.5, None),
        "none": (0.5, None),
    }
    assert len(library.tracks(Filters(min_confidence=0.8))) == 1


def test_titles_are_read_when_keys_are_renewed_with_the_music_away(shelf):
    shelf.add("old.flac", "B minor", title="Sonata in C minor")
    shelf.scan()
    with shelf.database.write() as session:
        session.connection.execute("UPDATE features SET key_version = 'old'")
        session.connection.execute("UPDATE files SET title_key = NULL, written_key = NULL")
    assert shelf.scan().renewed == 1
    assert written(shelf) == {"old.flac": "C minor"}


@pytest.mark.posix
def test_the_daemon_follows_the_setting(shelf, tonal, tmp_path):
    shelf.add("first.flac")
    shelf.scan()
    (tmp_path / "settings.toml").write_text('old_pitch = "Written"\njobs = 1')
    with tonal.start("watch", "--tag", "--config", tmp_path / "settings.toml") as daemon:
        try:
            until(lambda: tonal.json("status")["daemon"])
            path = shelf.add("old.flac", "B minor", title="Sonata in C minor")
            until(lambda: read_tags(path).key)
        finally:
            daemon.kill()
    assert read_tags(path).key_text == "Cm"
