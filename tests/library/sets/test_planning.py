import shutil

import pytest

from indexer import Filters, Library, UsageError
from indexer.cli.demo.encoding import write_audio
from tests.library.sets.conftest import TITLES
from tests.music import RATE, beat, write_beat, write_piece


def titles(entries):
    return tuple(entry.track.title for entry in entries)


def test_the_command_orders_explains_and_saves(crate, tmp_path):
    found = crate.json("plan", "--first", "dawn", "--save", tmp_path / "set.m3u8")
    assert tuple(each["title"] for each in found) == TITLES
    assert [each["reason"] for each in found[:2]] == [None, "7A to 8A, a fifth up; 118 to 124 BPM"]
    assert found[0]["score"] is None
    assert all(0.6 < each["score"] <= 1 and not each["clash"] for each in found[1:])
    again = Library(crate.db).plan(Filters(playlist=tmp_path / "set.m3u8"), keep_order=True)
    assert [entry.score for entry in again] == [each["score"] for each in found]


def test_a_kept_order_is_graded_and_its_clashes_are_named(crate, tmp_path):
    library = Library(crate.db)
    tracks = {track.title: track for track in library.tracks()}
    library.save_set(tmp_path / "mine.m3u", [tracks["Zenith"], tracks["Dawn"], tracks[TITLES[1]]])
    run = crate("plan", "--playlist", tmp_path / "mine.m3u", "--keep-order")
    assert "with 1 clash:" in run.stderr
    assert "Zenith into Dawn: key and tempo clash: 10A to 7A" in run.stderr
    assert run.stdout.index("Zenith") < run.stdout.index("Dawn")


def test_the_ends_need_not_pass_the_filters_and_corrections_count(crate):
    library = Library(crate.db)
    assert titles(library.plan(Filters(tempo=(120, 132)), last="dawn")) == TITLES[2::-1]
    library.set_tempo("zenith", 112)
    library.set_key("zenith", "Gm")
    assert titles(library.plan(first="zenith")) == (TITLES[3], *TITLES[:3])
    assert library.plan(Filters(tempo=(50, 60))) == library.plan(Filters(ids=()), length=3) == []


def test_a_picked_set_has_no_song_twice(tmp_path, caplog):
    music, library = tmp_path / "music", Library(tmp_path / "library.duckdb")
    shutil.copy(write_beat(music / "a.flac", 120), music / "a again.flac")
    write_audio(music / "a coded.mp3", beat(120), RATE)
    write_beat(music / "b.flac", 122, "Em", seed=1, artist="X", title="Song")
    write_beat(music / "b live.flac", 121, "Em", seed=2, artist="X", title="Song (Live)")
    write_beat(music / "c.flac", 124, "Bm", seed=3)
    write_piece(music / "d.flac", "C", seed=4, bars=24)
    write_piece(music / "d covered.flac", "D", seed=4, bars=24, bpm=110)
    library.scan(music)
    assert sorted(entry.track.path.name[0] for entry in library.plan(length=5)) == [*"abcd"]
    assert "only 4 tracks can be picked" in caplog.text
    assert len(library.plan()) == 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"length": 0}, "--length is from 1"),
        ({"length": 1, "first": "dawn", "last": "zenith"}, "--length is from 2"),
        ({"first": "dawn", "last": "dawn"}, "the same track"),
        ({"keep_order": True, "length": 2}, "only grades"),
    ],
)
def test_options_that_cannot_hold_together(crate, options, cause):
    with pytest.raises(UsageError, match=cause):
        Library(crate.db).plan(**options)
