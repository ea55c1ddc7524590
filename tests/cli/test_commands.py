"""The command line as a user meets it, on the demo's library and on one with awkward text."""

import csv
import io
import os
import subprocess
import sys

import duckdb
import pytest
from typer.main import get_command

from indexer.cli.commands import app
from indexer.cli.demo.album import PIECES
from indexer.tags.reading import read_tags
from tests.conftest import Program
from tests.music import write_piece

TITLES = ["</script>", "=1+1", "[/red] 100%", "a_b 日本語" * 12, 'Björk\'s; "x"']
FIELDS = {
    "id",
    "path",
    "artist",
    "title",
    "duration",
    "key",
    "camelot",
    "confidence",
    "tagged_key",
    "cluster",
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "Démo 1"
    tonal = Program(folder / "demo.duckdb")
    tonal.tour = Program(folder / "unused")("demo", folder).stdout
    tonal.music = folder / "music"
    return tonal


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    for number, title in enumerate(TITLES):
        write_piece(folder / f"music/{number}.flac", bars=4, seed=number, title=title)
    write_piece(
        folder / ("music/z\x1b[31m\nred.flac" if os.name == "posix" else "music/z.flac"), bars=4
    )
    tonal = Program(folder / "library.duckdb")
    tonal("scan", folder / "music")
    return tonal


def test_the_demo_really_scans_tags_searches_and_clusters(demo):
    tracks = demo.json("list")
    assert {os.path.basename(t["path"]): t["key"] for t in tracks} == {
        p.file_name: p.key for p in PIECES
    }
    assert all(set(track) >= FIELDS and track["cluster"] for track in tracks)
    assert read_tags(demo.music / "Night Ferry.mp3").key_text == "8A"
    versions = demo.tour.split("--by version")[1].split("$")[0]
    assert all(kind in versions for kind in ("(live)", "(cover)", "(dance mix)"))
    assert "scan ~/Music" in demo.tour
    assert "serve --db" in demo.tour.splitlines()[-1]


def test_the_demo_keeps_out_of_a_folder_that_is_not_its_own(tonal, tmp_path):
    mine = write_piece(tmp_path / "mine/a.flac", bars=2)
    assert "new or empty folder" in tonal("demo", mine.parent, status=1).stderr
    assert [*mine.parent.iterdir()] == [mine]


def test_filters(demo):
    assert {t["camelot"] for t in demo.json("list", "--compatible-with", "a minor")} == {
        "8A",
        "8B",
        "7A",
    }
    assert [t["title"] for t in demo.json("list", "LIGHTS", "--key", "9B")] == [
        "Harbour Lights (dance mix)"
    ]
    assert demo.json("list", "--under", str(demo.music)[:-1]) == []


def test_show(demo):
    track = demo.json("show", "low", "tide")
    assert track["sections"] == [{"start": 0.0, "key": "F# minor"}]
    assert sum(track["chroma_summary"]) == pytest.approx(1, abs=1e-4)
    assert "F# minor (F#m, Camelot 11A, Open Key 4m)" in demo("show", f"id:{track['id']}").stdout


def test_a_correction_wins_and_shows_how_the_tag_disagrees(demo):
    demo("set-key", "night", "ferry", "C", "major")
    (track,) = demo.json("list", "--mismatched")
    assert (track["key"], track["confidence"], track["mismatch"]) == ("C major", 1, "relative")
    assert "A minor (was C major)" in demo("set-key", "night ferry", "--clear").stdout


@pytest.mark.parametrize("method", ["model", "template", "notes"])
def test_key_needs_no_database_and_does_the_rest_of_its_files(demo, tonal, method):
    files = (__file__, demo.music / "Paper Kite.wav")
    (found,) = tonal.json("key", *files, "--method", method, "--db", tonal.db, status=1)
    assert FIELDS - set(found) == {"id", "cluster"}
    assert found["key"] == "G major" or (method == "notes" and found["key"])
    assert not tonal.db.exists()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("scan", "/no/such/place"), 1, "no such folder"),
        (("key", "/no/such.mp3"), 1, "not found" if os.name == "nt" else "No such file"),
        (("list", "--key", "J#"), 2, "J#"),
        (("list", "--min-confidence", "80"), 2, "0 to 1"),
        (("show", "harbor", "ligths"), 1, "did you mean 'Harbour Lights"),
        (("sql", "DELETE FROM files"), 1, "read-only"),
        (("sql", "SELECT 1; DROP TABLE files"), 1, "one query"),
        (("sql", "SELECT nope FROM tracks"), 1, "nope"),
        (("sql", f"FROM read_text('{__file__}')"), 1, "disabled"),
        (("export", "song.mp3"), 2, ".parquet, .csv, .xml or .nml"),
        (("forget",), 2, "FOLDER or --missing"),
        (("list", "--db", __file__), 1, "not a database"),
    ],
)
def test_bad_input_gets_one_clear_line(demo, arguments, status, words):
    (line,) = demo(*arguments, status=status).stderr.splitlines()
    assert words in line


def test_a_pivot_is_a_query_but_may_not_write(demo):
    pivot = "PIVOT (SELECT right(key, 5) AS mode FROM tracks) ON mode USING count(*)"
    assert demo.json("sql", f"{pivot}; -- by mode") == [{"major": 8, "minor": 6}]
    demo("sql", f"CREATE TEMP TABLE modes AS {pivot}", status=1)


def test_a_query_gives_valid_json_with_every_column(demo):
    query = "SELECT ['nan'::DOUBLE] AS a, {'b': 1.5} AS a_2, MAP {DATE '2020-01-02': 3} AS a"
    assert demo.json("sql", query) == [{"a": [None], "a_2": {"b": 1.5}, "a_2_2": {"2020-01-02": 3}}]


def test_every_command_takes_the_database_and_the_settings_after_its_name(demo):
    for command in get_command(app).commands.values():
        assert {"db", "config"} <= {parameter.name for parameter in command.params}
    assert len(demo.json("list", "--config", os.devnull)) == 14


def test_several_matches_are_listed(demo):
    lines = demo("show", "harbour", status=1).stderr.splitlines()
    assert ("4 tracks match" in lines[0], len(lines)) == (True, 5)


def test_an_empty_library_says_what_to_do(tonal):
    result = tonal("list", "--format", "json")
    assert (result.stdout, "tonal scan" in result.stderr) == ("[]\n", True)


def test_text_stays_text(awkward):
    assert [track["title"] for track in awkward.json("list")] == [*TITLES, None]
    rows = list(csv.DictReader(io.StringIO(awkward("list", "--format", "csv").stdout)))
    assert [row["title"] for row in rows] == [TITLES[0], "'=1+1", *TITLES[2:], ""]
    table = awkward("list").stdout
    assert "[/red] 100%" in table
    assert "\x1b" not in table
    assert len(table.splitlines()) == 7
    assert max(len(line) + sum(c in "日本語" for c in line) for line in table.splitlines()) <= 80
    assert len(awkward("list", "--format", "m3u").stdout.splitlines()) == 13


@pytest.mark.parametrize(("words", "found"), [("%", 2), ("_", 3), ("BJORK'S", 4)])
def test_search_words_are_literal(awkward, words, found):
    assert [track["title"] for track in awkward.json("list", words)] == [TITLES[found]]


def test_exports(awkward, tmp_path):
    awkward("export", tmp_path / "it's.parquet")
    rows = duckdb.execute(
        "SELECT title, len(chroma_summary) FROM read_parquet(?)", [str(tmp_path / "it's.parquet")]
    )
    assert rows.fetchall() == [(title, 12) for title in [*TITLES, None]]
    awkward("export", tmp_path / "a.csv", "1+1")
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        assert [row["title"] for row in csv.DictReader(file)] == ["'=1+1"]


@pytest.mark.posix
@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colour_is_for_terminals_that_want_it(demo, no_color, coloured):
    screen, terminal = os.openpty()
    demo("list", "ferry", stdout=terminal, env={"NO_COLOR": no_color, "TERM": "xterm"})
    assert (b"\x1b[" in os.read(screen, 9999)) == coloured


def test_a_closed_pipe_ends_quietly(demo):
    with demo.start("sql", "FROM range(200000)", "--format", "csv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""


def test_help_lists_every_command_under_its_job_and_in_full(tonal):
    text = " ".join(tonal("--help").stdout.replace("-\n", "-").split())
    for name, command in get_command(app).commands.items():
        assert f"{name} {command.help.splitlines()[0]}" in text
    assert "Correct and tag: set-key" in text


def test_a_command_imports_only_the_libraries_that_it_needs(demo):
    def imported(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "indexer", "--db", demo.db, *arguments]
        lines = subprocess.run(command, capture_output=True, check=True).stderr.decode("latin-1")
        return {line.rpartition("|")[2].strip() for line in lines.splitlines()}

    heavy = {"numpy", "scipy", "numba", "llvmlite", "librosa", "av", "matplotlib"}
    assert imported("--help") & {*heavy, "duckdb", "rich", "typer"} == {"typer"}
    assert imported("list") & {*heavy, "duckdb"} == {"duckdb"}
    need_no_kernel = [("show", "id:1"), ("status",), ("tag", "--dry-run")]
    need_no_kernel += [("similar", "id:1", "--by", "mix"), ("key", demo.music / "Low Tide.flac")]
    for command in need_no_kernel:
        assert not imported(*command) & {"numba", "llvmlite", "scipy", "librosa"}


def test_evaluate(demo, tmp_path):
    rows = [
        f"{demo.music / p.file_name};{p.key};{p.title.split(' (')[0]};{p.extension}" for p in PIECES
    ]
    rows[-1] = rows[-1].replace("D minor", "Gm")  # we hear the fifth above this label
    (tmp_path / "labels.csv").write_text("\n".join(["File;Key;Work;Kind", *rows]), "utf-16")
    scores = demo.json(
        "evaluate", tmp_path / "labels.csv", "--by", "model", "--by", "version", "--by", "key"
    )
    assert scores["keys"]["model"]["exact"] == pytest.approx(13 / 14)
    assert scores["keys"]["model"]["weighted"] == pytest.approx(13.5 / 14)
    assert scores["rankings"]["version"]["queries"] == 4
    assert scores["rankings"]["version"]["mean_average_precision"] == 1
    assert scores["clusters"]["key"]["measured"]["purity"] == pytest.approx(13 / 14)
    assert (
        "3 labelled files"
        in demo("evaluate", tmp_path / "labels.csv", "--where", "kind=flac").stdout
    )
