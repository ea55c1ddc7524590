import shutil

import numpy as np
import pytest
import soxr

from indexer import Library, Settings
from indexer.cli.demo.encoding import write_audio
from tests.library_copies import copy_library
from tests.music import RATE, beat, piece, write_beat
from tests.web.servers import ServerProcess, ServerThread

MARKUP = "<img src=x onerror=alert(1)> & <b>"
SHARP = 30  # cents

# For a test that signals the server, or in which it must see the locks of another process.
own_process = pytest.mark.parametrize("server", [ServerProcess], indirect=True)


@pytest.fixture(scope="package")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        # The headless shell is Chromium without its windows, and opens a page in half the time.
        names = ("chromium-headless-shell", "chromium", "chromium-browser")
        programs = (*names, playwright.chromium.executable_path)
        if not (program := next(filter(None, map(shutil.which, programs)), None)):
            pytest.skip("there is no Chromium")
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def server(request, tonal):
    yield (running := getattr(request, "param", ServerThread)(tonal))
    running.stop()


@pytest.fixture(scope="package")
def recorded(tmp_path_factory):
    music = (folder := tmp_path_factory.mktemp("recorded")) / "music"
    write_beat(music / "a.flac", 118, "Dm", seed=1, title=MARKUP)
    write_beat(music / "b.aiff", 130, "Em", seed=2, title="Bell")
    sharp = soxr.resample(beat(122, "Am", seed=3), RATE * 2 ** (SHARP / 1200), RATE)
    write_audio(music / "c.flac", sharp, RATE, tags={"title": "Clash", "INITIALKEY": "F#"})
    write_audio(music / "d.mp3", piece("C", seed=4, bars=24), RATE, tags={"title": "Dune"})
    intro, cover = piece("Eb", seed=5), piece("Eb", seed=4, bpm=110, bars=24)
    write_audio(music / "e.ogg", np.concatenate([intro, cover]), RATE, tags={"title": "Echo"})
    Library(folder / "library.duckdb", settings=Settings(jobs=1)).scan(music)
    return folder


@pytest.fixture
def library(recorded, database, tmp_path):
    """A test names it before `page`, so that the page opens on these five tracks."""
    return copy_library(recorded, database, tmp_path / "music")


@pytest.fixture
def page(browser, server):
    """An error of the page, a breach of its policy or a request to another place fails the test.

    So it does in another tab of `page.context`.
    """
    context, faults = browser.new_context(viewport={"width": 1280, "height": 800}), []
    origin = f"http://127.0.0.1:{server.port}/"
    context.on("weberror", lambda failed: faults.append(failed.error))
    context.on("dialog", faults.append)
    context.on("console", lambda said: "Failed to load" in said.text or faults.append(said.text))
    context.on("request", lambda sent: sent.url.startswith(origin) or faults.append(sent.url))
    (page := context.new_page()).goto(server.address)
    page.wait_for_selector("h1")
    yield page
    context.close()
    assert not faults
