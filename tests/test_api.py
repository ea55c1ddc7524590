"""The methods of `Library` that the manual's examples do not run."""

import json
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from threading import Event
from urllib.request import ProxyHandler, build_opener

import pytest

from indexer import Filters, Library, LoadReport, Settings, parse_key


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return Library.demo(tmp_path_factory.mktemp("demo"))


def test_corrections_are_saved_and_loaded(library, tmp_path):
    track = library.set_key("night ferry", "Bb minor")
    (saved,) = library.corrections(save=tmp_path / "mine.csv")
    assert (saved.path, saved.key) == (track.path, parse_key("Bb minor"))
    library.set_key(track, None)
    assert library.load_corrections(tmp_path / "mine.csv") == LoadReport(1, [], 0)
    assert library.show(track).track == track
    library.set_key(track, None)


def test_key_and_evaluate_go_by_the_settings_and_make_no_database(library, tmp_path):
    track = library.show("low tide").track
    other = Library(tmp_path / "none.duckdb", settings=Settings(tempo_range=(100, 200)))
    assert other.key(track.path).tempo == 2 * track.tempo
    (tmp_path / "labels.tsv").write_text(f"file\tkey\n{track.path}\tF#m\n", "utf-8")
    assert other.evaluate(tmp_path / "labels.tsv", methods=["model"]).keys["model"].exact == 1
    assert not (tmp_path / "none.duckdb").exists()


def test_report(library, tmp_path):
    assert library.report(tmp_path / "page.html", Filters(key="F#m")) == 2
    assert "Low Tide" in (tmp_path / "page.html").read_text("utf-8")


def test_serve_answers_until_it_is_stopped(library):
    stop, addresses, browser = Event(), SimpleQueue(), build_opener(ProxyHandler({}))
    with ThreadPoolExecutor(1) as pool:
        serving = pool.submit(library.serve, stop=stop, port=0, announce=addresses.put)
        try:
            address = addresses.get(timeout=60) + "api/library"
            with browser.open(address) as answer:
                assert len(json.load(answer)["tracks"]["id"]) == 14
        finally:
            stop.set()
        serving.result()
    with pytest.raises(OSError, match=r"refused|10061"):
        browser.open(address)


def test_a_relative_path_is_that_of_the_folder_where_the_library_was_made(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    library = Library("mine.duckdb")
    monkeypatch.chdir(tmp_path.parent)
    assert library.status().database == tmp_path.resolve() / "mine.duckdb"
