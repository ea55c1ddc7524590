"""Chords in the database: the view, the API and `show` must agree, in whatever key."""

import json
import shutil

import pytest

from indexer import Library
from indexer.cli.demo.encoding import write_audio
from indexer.cli.views.details import print_details
from indexer.cli.views.formats import Format
from indexer.theory.chords import CHORDS
from indexer.theory.keys import KEYS
from indexer.theory.numerals import roman_numeral
from tests.clustering.made_up import add_tracks
from tests.detection.test_chords import played
from tests.music import RATE

FIELDS = ("chords", "progression", "scale")


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    music, index = tmp_path_factory.mktemp("music"), tmp_path_factory.mktemp("index")
    write_audio(music / "loop.wav", played("G#m E B F# " * 3), RATE)
    Library(index / "library.duckdb").scan(music)
    return index


@pytest.fixture
def library(scanned, database):
    shutil.copytree(scanned, database.path.parent)
    return Library(database.path)


def shown(library, capsys):
    print_details(library.show("loop"), Format.JSON)
    record = json.loads(capsys.readouterr().out)
    return tuple(record[field] for field in FIELDS)


def stored(library):
    return tuple(library.sql(f"SELECT {', '.join(FIELDS)} FROM tracks").rows[0])


def test_a_corrected_key_changes_the_progression_and_the_scale(library, capsys):
    for key, first, progression, scale in [
        ("G# minor", "G#:min", "i VI III VII", "natural minor"),
        ("B major", "G#:min", "vi IV I V", "major"),
        ("Eb minor", "Ab:min", "iv bII VI III", "phrygian"),
    ]:
        library.set_key("loop", key)
        chords, *rest = shown(library, capsys)
        assert chords[0] == {"start": 0, "chord": first}
        assert rest == [progression.split(), scale]
        assert stored(library) == (chords, *rest)


def test_a_track_from_before_chords_is_shown_and_then_renewed(library, database, capsys):
    expected = shown(library, capsys)
    with database.write() as session:
        session.connection.execute(
            """UPDATE features SET key_version = '1-old',
            chord_starts = NULL, chord_indices = NULL, chord_loop = NULL, scales = NULL"""
        )
    assert stored(library) == (None, None, None)
    assert shown(library, capsys) == expected
    library.scan()
    assert stored(library) == expected


def test_the_table_has_the_progression_and_a_chart(library, capsys):
    library.set_key("loop", "B major")
    print_details(library.show("loop"), Format.TABLE)
    words = " ".join(capsys.readouterr().out.split())
    assert "Scale major Progression vi IV I V (G#m E B F#)" in words
    assert "0:00 G#m . E . B . F# . × 3" in words


def test_sql_spells_every_chord_and_numeral_as_python_does(database):
    add_tracks(database, [None])
    library = Library(database.path)
    assert stored(library) == ([{"start": 0, "chord": "N"}], None, None)
    rows = library.sql(
        """SELECT chord_name(c::UTINYINT, k::UTINYINT), roman_numeral(c % 24, k::UTINYINT)
        FROM range(24) keys(k), range(60) chords(c) ORDER BY k, c"""
    ).rows
    assert [tuple(row) for row in rows] == [
        (chord.harte(key), roman_numeral(CHORDS[chord.index % 24], key))
        for key in KEYS
        for chord in CHORDS
    ]
