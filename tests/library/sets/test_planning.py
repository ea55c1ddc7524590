import shutil

import duckdb
import numpy as np
import pytest

from indexer import Filters, Library, TonalError, UsageError, parse_key
from indexer.cli.demo.encoding import write_audio
from indexer.library.search.versions import version_groups
from indexer.library.sets import selection
from tests.conftest import Program
from tests.library.sets.conftest import TITLES
from tests.music import RATE, beat, drums, piece, write_beat, write_piece


def titles(entries):
    return tuple(entry.track.title for entry in entries)


def test_the_command_orders_explains_and_saves(crate, tmp_path):
    found = crate.json("plan", "--first", "dawn", "--save", tmp_path / "set.m3u8")
    assert tuple(each["title"] for each in found) == TITLES
    assert [each["reason"] for each in found[:2]] == [None, "7A to 8A, a fifth up; 118 to 124 BPM"]
    assert found[0]["score"] is None
    assert all(0.6 < each["score"] <= 1 and not each["clash"] for each in found[1:])
    assert [each["chance"] for each in found] == [None, 1, 1, 1]  # the keys are corrected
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


def test_only_a_proven_clash_could_not_be_avoided(crate):
    assert "with 1 clash that could not be avoided:" in crate("plan", "--first", "echos").stderr
    picked = crate("plan", "--first", "dawn", "--last", "zenith", "--length", 3)
    assert "with 1 clash:" in picked.stderr


def test_a_track_with_no_key_is_counted_apart_from_the_clashes(crate, tmp_path):
    (music := tmp_path / "more").mkdir()
    write_audio(music / "Drums.flac", drums(136), RATE)
    library = Library(crate.db)
    library.scan(music)
    run = crate("plan", "--first", "dawn", "--last", "drums")
    assert "with no clash but 1 doubtful transition:" in run.stderr
    assert "Zenith into Drums.flac: a chance of 16% that the keys fit" in run.stderr
    assert {*titles(library.plan(length=4))} == {*TITLES}
    library.set_key("drums", "Bm")
    assert library.plan(first="dawn", last="drums")[-1].chance == 1


def test_minutes_and_seeds(crate, caplog):
    library = Library(crate.db)
    assert len(library.plan(minutes=5)) == 4
    assert "only 0:5" in caplog.text
    assert library.plan(length=2) == library.plan(length=2)
    assert library.plan(length=2, seed=1) == library.plan(length=2, seed=1)
    assert len({titles(library.plan(length=2, seed=seed)) for seed in range(6)}) > 1
    assert {titles(library.plan(seed=seed)) for seed in range(6)} == {TITLES, TITLES[::-1]}


def test_an_energy_curve_chooses_the_way_round_and_needs_energies(crate):
    def set_energies(sql):
        with duckdb.connect(crate.db) as connection:
            connection.execute(
                f"UPDATE sounds SET energy = {sql} FROM files WHERE files.id = sounds.id"
            )

    set_energies("1 + 3 * list_position(['c', 'a', 'd', 'b'], parse_filename(path)[1]) - 3")
    for curve, order in (("rising", TITLES), ("falling", TITLES[::-1])):
        assert tuple(t["title"] for t in crate.json("plan", "--energy-curve", curve)) == order
    set_energies("NULL")
    with pytest.raises(TonalError, match="`tonal scan` measures it"):
        Library(crate.db).plan(length=3, energy_curve="peak")


@pytest.fixture
def modulating(tmp_path):
    """A song that goes up from C to D for its last third, and one in A."""
    (music := tmp_path / "music").mkdir()
    lifted = np.concatenate([piece("C", seed=1, bars=32), piece("D", seed=2, bars=16)])
    write_audio(music / "lifted.flac", lifted, RATE)
    write_piece(music / "next.flac", "A", seed=3)
    Library(tmp_path / "library.duckdb").scan(music)
    return Program(tmp_path / "library.duckdb")


def test_a_correction_settles_the_ends_unless_the_track_surely_modulates(modulating):
    library = Library(modulating.db)

    def ends(correction):
        library.set_key("lifted", correction)
        details = library.show("lifted")
        keys = details.track.opening_key, details.track.closing_key
        assert (details.sections[0].key, details.sections[-1].key) == keys
        return keys

    assert ends("Am") == (parse_key("Am"), parse_key("D"))
    _, entry = library.plan(first="lifted")
    assert "10B to 11B, a fifth up (the first ends in 10B)" in entry.reason
    assert 0.6 < entry.chance < 1
    assert "(the first ends in 10B)" in library.similar("lifted", by="mix")[0].reason
    assert ends("D") == (parse_key("C"), parse_key("D"))

    # The same sections, had the model been less sure of the second.
    with duckdb.connect(modulating.db) as connection:
        connection.execute(
            "UPDATE features SET modulations = [], "
            "section_probabilities = [repeat([1 / 24], 24) FOR each IN section_probabilities]"
        )
    assert ends("E") == (parse_key("E"), parse_key("E"))
    library.set_key("next", "A")
    assert library.plan(first="lifted")[1].chance == 1


def test_a_pool_of_many_copies_compares_each_recording_once(crate, monkeypatch):
    with duckdb.connect(crate.db) as connection:
        for table in ("files", "features", "chroma", "rhythms", "sounds"):
            own = ", path || range AS path, audio_id || range AS audio_id" * (table == "files")
            connection.execute(
                f"INSERT INTO {table} SELECT {table}.* REPLACE (id + 10 * range AS id{own}) "
                f"FROM {table}, range(1, 400)"
            )
    compared = []
    monkeypatch.setattr(
        selection,
        "version_groups",
        lambda *given: compared.append(given[1]) or version_groups(*given),
    )
    assert sorted(titles(Library(crate.db).plan(length=20))) == sorted(TITLES)
    assert [*map(len, compared)] == [4]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"length": 0}, "--length is from 1"),
        ({"length": 1, "first": "dawn", "last": "zenith"}, "--length is from 2"),
        ({"first": "dawn", "last": "dawn"}, "the same track"),
        ({"keep_order": True, "length": 2}, "only grades"),
        ({"keep_order": True, "seed": 0}, "leave out --seed"),
        ({"length": 2, "minutes": 5}, "not both"),
        ({"minutes": 0}, "--minutes is from 1"),
        ({"minutes": float("nan")}, "--minutes is from 1"),
        ({"seed": -1}, "--seed is 0 or more"),
        ({"energy_curve": "flat"}, "rising"),
    ],
)
def test_options_that_cannot_hold_together(crate, options, cause):
    with pytest.raises(UsageError, match=cause):
        Library(crate.db).plan(**options)
