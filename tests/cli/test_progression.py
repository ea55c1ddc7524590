import csv
import re

import duckdb
import numpy as np
import pytest

from indexer import Library
from indexer.cli.demo.encoding import write_audio
from indexer.errors import UsageError
from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.store.database import Database
from tests.conftest import Program
from tests.detection.test_chords import played
from tests.music import RATE

SONGS = {
    "loop": "Am F C G " * 3,
    "turned": "D A Bm G " * 2 + "D Em D Em",
    "late": "Eb Ab Eb Bb " * 2 + "Cm Ab Eb Bb Fm",
    "other": "C Am Dm7 G7 " * 2,
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("progressions")
    for name, chords in SONGS.items():
        write_audio(folder / f"{name}.flac", played(chords).astype(np.float32), RATE)
    scan(Database(folder / "library.duckdb"), [folder], Settings(jobs=1))
    return folder / "library.duckdb"


def test_the_tracks_that_play_it_come_with_their_own_chords_and_the_time(indexed):
    answers = Program(indexed).json("progression", "Am F C G")
    assert [each["path"] for each in answers] == [
        str(indexed.parent / f"{name}.flac") for name in ("loop", "turned", "late")
    ]
    assert [each["start"] for each in answers] == pytest.approx([0, 0, 7.5], abs=0.4)
    assert re.fullmatch(r"Bm G D A \(vi IV I V\) twice, 7\d% of the track", answers[1]["reason"])
    assert answers[0]["score"] > answers[1]["score"] > answers[2]["score"] > 0


def test_numerals_filters_and_formats(indexed):
    tonal = Program(indexed)
    rows = csv.DictReader(
        tonal("progression", "vi", "IV", "I", "V", "--limit", 2, "--format", "csv").stdout.split(
            "\n"
        )
    )
    assert [float(row["start"]) for row in rows] == [0, 0]
    table = tonal("progression", "ii7 V7 I", "--key", "C").stdout
    assert "other.flac" in table
    assert "Dm7 G7 C (ii V I)" in table


def test_no_answer_and_bad_input_are_explained(indexed, tonal):
    assert "the library is empty" in tonal("progression", "C F").stderr
    nothing = Program(indexed)("progression", "C F#dim Bb", "--format", "json")
    assert nothing.stdout.strip() == "[]"
    assert "F#dim is sought as the minor triad" in nothing.stderr
    assert "no track clearly plays" in nothing.stderr
    assert "'Xm7'" in tonal("progression", "C Xm7", status=2).stderr
    with pytest.raises(UsageError, match="--limit"):
        Library(indexed).progression("C F", limit=0)


def test_tracks_that_wait_for_their_chords_are_counted(indexed, tmp_path, caplog):
    old = tmp_path / "old.duckdb"
    old.write_bytes(indexed.read_bytes())
    with duckdb.connect(old) as connection:
        connection.execute(
            "UPDATE features SET chord_starts = NULL, chord_indices = NULL "
            "WHERE id IN (SELECT id FROM files WHERE NOT contains(path, 'late.flac'))"
        )
    (answer,) = Library(old).progression("Am F C G")
    assert answer.track.path == indexed.parent / "late.flac"
    assert "left out 3 tracks until `tonal scan`" in caplog.text
