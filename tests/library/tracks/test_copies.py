"""The files that hold one recording."""

import csv
import shutil

import pytest

from indexer import Library, NoSuchTrackError, Settings
from tests.in_process import InProcess


@pytest.fixture
def library(shelf):
    for name in ("tide.flac", "tide.mp3"):
        shelf.add(name, "D major", bars=8, title="Low Tide")
    shutil.copy(shelf / "tide.mp3", shelf / "twin.mp3")
    shelf.add("other.flac", "D major", seed=1, bars=8, title="Low Light")
    shelf.scan()
    return Library(shelf.database.path, settings=Settings(jobs=1))


@pytest.fixture
def tonal(database):
    return InProcess(database.path)


def keys(shelf):
    return {name: str(track.key) for name, track in shelf.tracks().items() if track.corrected}


def test_words_that_match_one_recording_pick_a_copy(library, shelf):
    assert library.show("low tide").track.title == "Low Tide"
    library.set_key(shelf / "twin.mp3", "Bm")
    assert library.show("tide").track.path.name == "twin.mp3"
    with pytest.raises(NoSuchTrackError, match="4 tracks match"):
        library.show("low")


def test_a_correction_is_offered_to_the_copies(library, shelf, tonal):
    told = tonal("set-key", "low tide", "Bm").stderr
    assert "2 other files; add --copies" in told
    assert keys(shelf) == {"tide.flac": "B minor"}
    assert "3 files" in tonal("set-key", "low tide", "Bm", "--copies").stderr
    assert keys(shelf) == dict.fromkeys(["tide.flac", "tide.mp3", "twin.mp3"], "B minor")
    assert tonal("set-key", "low tide", "Bm").stderr == ""
    assert tonal("set-key", "low light", "Bm").stderr == ""
    library.set_key(shelf / "twin.mp3", None, copies=True)
    assert keys(shelf) == {"other.flac": "B minor"}

    assert "add --copies" in tonal("set-tempo", "low tide", "61").stderr
    library.set_tempo("low tide", 61, copies=True)
    assert [track.title for track in library.tracks() if track.tempo == 61] == ["Low Tide"] * 3


def test_duplicates_tells_the_copies_apart_even_unplugged(library, shelf, tonal):
    sizes = [(shelf / name).stat().st_size for name in ("tide.flac", "tide.mp3", "twin.mp3")]
    by_size = [8 * size / library.show("tide").track.duration / 1000 for size in sizes]
    assert "kbit/s" in tonal("duplicates").stdout
    assert "no two files that pass the filters" in tonal("duplicates", "--genre", "polka").stderr
    rows = csv.DictReader(tonal("duplicates", "--format", "csv").stdout.splitlines())
    assert [int(row["size"]) for row in rows] == sizes
    for place in (shelf.folder.with_name("away"), None):
        (group,) = tonal.json("duplicates")
        assert (group["formats"], group["sizes"]) == (["FLAC", "MP3", "MP3"], sizes)
        assert group["bit_rates"] == pytest.approx(by_size, rel=0.05)
        if place:
            shelf.folder.rename(place)
