"""`list`: what is unsure, the order of tracks, and their paths in any locale."""

import csv
import io
import json
import os
import subprocess

import pytest

from indexer import Filters, Library, Settings, UsageError, parse_key
from indexer.store.database import Database
from tests.clustering.made_up import add_tracks
from tests.music import write_piece

TRACKS = {
    "10A": {"title": "b", "artist": "Émile", "bpm": 90, "duration": 30, "confidence": 0.7999},
    "2B": {"title": "D", "artist": "abe", "duration": 10, "confidence": 0.8},
    "2A": {"title": "c", "bpm": 128, "duration": 40, "confidence": 0.55},
    None: {"title": "A", "artist": "Zed", "bpm": 100, "duration": 20},
}


def filled(database):
    add_tracks(database, [key and parse_key(key) for key in TRACKS], details=[*TRACKS.values()])
    return Library(database.path)


@pytest.fixture
def library(database):
    return filled(database)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return filled(Database(tmp_path_factory.mktemp("listing") / "library.duckdb"))


def titles(tracks):
    return "".join(track["title"] if isinstance(track, dict) else track.title for track in tracks)


@pytest.mark.parametrize(
    ("field", "rising", "falling"),
    [
        ("path", "bDcA", "AcDb"),
        ("artist", "DbAc", "AbDc"),
        ("title", "AbcD", "DcbA"),
        ("key", "cDbA", "bDcA"),
        ("tempo", "bAcD", "cAbD"),
        ("confidence", "AcbD", "DbcA"),
        ("duration", "DAbc", "cbAD"),
    ],
)
def test_sorting_puts_what_lacks_the_field_last(shared, field, rising, falling):
    assert titles(shared.tracks(sort=field)) == rising
    assert titles(shared.tracks(sort=field, reverse=True, limit=10**30)) == falling


def test_a_limit_takes_the_first_in_that_order(library, tonal):
    assert titles(tonal.json("list", "--sort", "duration", "--reverse", "--limit", "2")) == "cb"
    with pytest.raises(UsageError, match="at least 1"):
        library.tracks(limit=0)


def test_unsure_is_below_the_threshold_of_tag_in_filter_table_and_plan(library, tonal, tmp_path):
    assert titles(tonal.json("list", "--unsure")) == "bc"
    assert [line.split()[4] for line in tonal("list").stdout.splitlines()[1:4]] == [
        "0.79?",
        "0.80",
        "0.55?",
    ]
    left = [step.track_id for step in library.tag(dry_run=True) if "confidence" in step.reason]
    assert left == [track.id for track in library.tracks(Filters(unsure=True))]

    (tmp_path / "lax.toml").write_text("threshold = 0.6")
    assert titles(tonal.json("list", "--unsure", "--config", tmp_path / "lax.toml")) == "c"
    lax = Library(tonal.db, settings=Settings(threshold=0.6))
    assert titles(lax.tracks(Filters(unsure=True))) == "c"
    lax.set_key(3, "C")
    assert lax.tracks(Filters(unsure=True)) == []


@pytest.mark.linux
def test_printed_paths_name_their_files_in_a_latin_1_locale(tonal, tmp_path):
    made = ["localedef", "-i", "en_US", "-f", "ISO-8859-1", tmp_path / "en_US.ISO-8859-1"]
    if subprocess.run(["env", *made], capture_output=True).returncode:
        pytest.skip("no locale can be made here")
    env = {"LOCPATH": str(tmp_path), "LC_ALL": "en_US.ISO-8859-1", "PYTHONUTF8": "0"}
    names = ["Jóga.flac", os.fsdecode(b"caf\xe9.flac")]
    paths = [
        str(
            write_piece(tmp_path / "m" / "a.flac", bars=2, title="夜").rename(tmp_path / "m" / name)
        )
        for name in names
    ]
    tonal("scan", tmp_path / "m", "--jobs", "1", env=env)

    def printed(kind):
        return tonal("list", "--format", kind, env=env).stdout

    assert printed("paths").splitlines() == paths
    assert [track["path"] for track in json.loads(printed("json"))] == paths
    rows = list(csv.DictReader(io.StringIO(printed("csv"))))
    assert [(row["path"], row["title"]) for row in rows] == [(path, "夜") for path in paths]
    assert printed("m3u").splitlines()[2] == paths[0]
    assert paths[1] in tonal("show", "id:2", env=env | {"COLUMNS": "300"}).stdout
    assert tonal.json("scan")["unchanged"] == 2
