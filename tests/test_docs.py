"""What the manual says must be so."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

import indexer
from docs import checks, generate
from indexer import Library, Settings
from indexer.cli.demo.album import PIECES, record
from indexer.records.filters import FILTERS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("research/training/*.md")]


def text(name):
    return (ROOT / "docs" / "reference" / name).read_text("utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(name, language):
    found = re.findall(f"```{language}\n(.*?)```", text(name), re.DOTALL)
    assert found
    return found


def test_the_python_and_sql_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "music").mkdir()
    for piece in PIECES:
        record(piece, tmp_path / "music")
    exec("\n".join(blocks("python.md", "python")), {})
    library = Library("mine.duckdb")
    assert [len(library.sql(query).rows) for query in blocks("database.md", "sql")][-1] == 14
    for column in library.sql("FROM tracks").columns:
        assert f"`{column}`" in text("database.md")


def test_the_command_reference_is_current():
    assert generate.page() == text("commands.md"), "run python -m docs.generate"


def test_every_filter_is_described():
    flags = [f"`--{name.replace('_', '-')}" for name, each in FILTERS.items() if each.help]
    assert [flag for flag in flags if flag not in text("commands.md")] == []


def test_every_setting_and_method_is_described():
    assert [
        each.name for each in fields(Settings) if f"`{each.name}`" not in text("settings.md")
    ] == []
    methods = [name for name in dir(Library) if not name.startswith("_")]
    assert [name for name in methods if f".{name}(" not in text("python.md")] == []


def test_every_public_name_loads():
    released = """Cluster ClusterMethod Clustering DatabaseError FileError FileKey Filters Key
        KeyMethod Library LibraryStatus Measure Mode Neighbour NoSuchTrackError Notation Result
        ScanReport Settings Step TonalError Track TrackDetails UsageError detect_key format_key
        parse_key
        Chord Passage Scale SetEntry SortField TimedChord
        ClusterDetails Correction EnergyCurve Evaluation LoadReport NoSuchPlaylistError OldPitch
        PlaylistReport PlaylistSettings"""
    assert set(released.split()) <= set(indexer.__all__) == set(dir(indexer))
    assert all(getattr(indexer, name) for name in indexer.__all__)
    assert not hasattr(indexer, "Database")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    assert checks.broken_links(page) == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_commands_and_flags_exist(page):
    assert checks.unknown_usage(page.read_text("utf-8")) == []


def test_a_broken_link_or_anchor_is_found(tmp_path):
    (tmp_path / "other.md").write_text("## The view `tracks`\n## A\n## A\n```sh\n# comment\n```\n")
    good = ["#top", "other.md", "other.md#the-view-tracks", "other.md#a-1", "https://example.org#a"]
    bad = ["gone.md", "gone.md#top", "#bottom", "other.md#top", "other.md#comment"]
    page = tmp_path / "page.md"
    page.write_text("# Top\n" + " ".join(f"[text]({link})" for link in good + bad))
    assert checks.broken_links(page) == bad


@pytest.mark.parametrize(
    ("markdown", "unknown"),
    [
        ("`tonal lsit`", ["tonal lsit"]),
        ("`tonal --db x.duckdb lsit`", ["tonal lsit"]),
        ("`tonal list\n--full`", ["tonal list --full"]),
        ("`list --full`, `cluster -z 3`", ["tonal list --full", "tonal cluster -z"]),
        ("`--no-such=1` and `--keep-key`", ["--no-such"]),
        ("```sh\ncd x && .venv/bin/tonal scan \\\n  --fast  # --ok\n```", ["tonal scan --fast"]),
        ("```console\n$ tonal lsit\ntonal prints --this\n```", ["tonal lsit"]),
        ("Run:\n\n    tonal scan [--fast]\n", ["tonal scan --fast"]),
        ("```ini\nExecStart=%h/bin/tonal wacth\n```", ["tonal wacth"]),
        (
            "`python -m research.benchmarks.soak --minutes 1 --hours 1`",
            ["research.benchmarks.soak --hours"],
        ),
        ("`python research/benchmarks/gone.py`", ["research.benchmarks.gone"]),
        ("`python -m research.training --seed 1`, `--out-of-fold`", []),
        ("`systemctl --user enable --now tonal`, `pip install --upgrade tonal`", []),
        ("`tonal list -h | sort --unique`, `tonal COMMAND --help`, `tonal`", []),
    ],
)
def test_an_unknown_command_or_flag_is_found(markdown, unknown):
    assert checks.unknown_usage(markdown) == unknown


def test_the_examples_of_the_architecture_are_the_products_own_entries():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "indexer").rglob("*.py")).split()
    examples = blocks("../architecture.md", "python")
    assert len(examples) == 4
    assert [each for each in examples if " ".join(each.split()) not in " ".join(source)] == []
