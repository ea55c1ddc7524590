"""What the manual says must be so."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

import indexer
from docs import reference
from indexer import Library, Settings
from indexer.demo.album import PIECES, record

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("training/*.md")]


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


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
    assert reference.page() == text("commands.md"), "run python -m docs.reference"


def test_every_setting_and_method_is_described():
    assert [
        each.name for each in fields(Settings) if f"`{each.name}`" not in text("settings.md")
    ] == []
    methods = [name for name in vars(Library) if not name.startswith("_")]
    assert [name for name in methods if f".{name}(" not in text("python.md")] == []


def test_every_public_name_loads():
    released = """Cluster ClusterMethod Clustering DatabaseError FileError FileKey Filters Key
        KeyMethod Library LibraryStatus Measure Mode Neighbour NoSuchTrackError Notation Result
        ScanReport Settings Step TonalError Track TrackDetails UsageError detect_key format_key
        parse_key"""
    assert set(released.split()) <= set(indexer.__all__)
    assert all(getattr(indexer, name) for name in indexer.__all__)
    assert not hasattr(indexer, "Database")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
