import json
import shutil
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest
import soxr

from indexer import Library, Settings
from indexer.cli.demo.encoding import write_audio
from indexer.store import files, moves
from tests.music import RATE, beat, piece, write_beat

MARKUP = "<img src=x onerror=alert(1)> & <b>"
SHARP = 30  # cents


@pytest.fixture(scope="package")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        programs = ("chromium", "chromium-browser", playwright.chromium.executable_path)
        if not (program := next(filter(None, map(shutil.which, programs)), None)):
            pytest.skip("there is no Chromium")
        yield playwright.chromium.launch(executable_path=program)


class Server:
    """`tonal serve`, as a process of its own."""

    def __init__(self, program, port=0):
        self.process = program.start("serve", "--port", port, "--no-open")
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        parts = urlsplit(self.address)
        self.port, self.root = parts.port, parts.path

    def open(self, path, body=None, *, method=None, **headers):
        """As the page would ask, unless told otherwise. A path that begins with / has no token."""
        method = method or ("GET" if body is None else "POST")
        usual = {"Origin": f"http://127.0.0.1:{self.port}"} if method == "POST" else {}
        headers = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(
            method,
            path if path.startswith("/") else self.root + path,
            json.dumps(body) if isinstance(body, dict) else body,
            {"Connection": "close"} | {name: text for name, text in headers.items() if text},
        )
        return connection.getresponse()

    def ask(self, *arguments, status=200, **options):
        with self.open(*arguments, **options) as response:
            content = response.read()
        assert response.status == status, content
        return json.loads(content) if "json" in response.getheader("Content-Type", "") else content

    def stop(self):
        self.process.terminate()
        assert "Traceback" not in (told := self.process.communicate(timeout=60)[1]), told


@pytest.fixture
def server(tonal):
    yield (running := Server(tonal))
    if running.process.returncode is None:
        running.stop()


@pytest.fixture(scope="package")
def recorded(tmp_path_factory):
    music = tmp_path_factory.mktemp("recorded")
    write_beat(music / "a.flac", 118, "Dm", seed=1, title=MARKUP)
    write_beat(music / "b.aiff", 130, "Em", seed=2, title="Bell")
    sharp = soxr.resample(beat(122, "Am", seed=3), RATE * 2 ** (SHARP / 1200), RATE)
    write_audio(music / "c.flac", sharp, RATE, tags={"title": "Clash", "INITIALKEY": "F#"})
    write_audio(music / "d.mp3", piece("C", seed=4, bars=24), RATE, tags={"title": "Dune"})
    intro, cover = piece("Eb", seed=5), piece("Eb", seed=4, bpm=110, bars=24)
    write_audio(music / "e.ogg", np.concatenate([intro, cover]), RATE, tags={"title": "Echo"})
    return music


@pytest.fixture(scope="package")
def indexed(recorded, tmp_path_factory):
    path = tmp_path_factory.mktemp("indexed") / "library.duckdb"
    Library(path, settings=Settings(jobs=1)).scan(recorded)
    return path


@pytest.fixture
def library(recorded, indexed, database, tmp_path):
    """A test names it before `page`, so that the page opens on these five tracks."""
    music = shutil.copytree(recorded, tmp_path / "music")
    database.path.parent.mkdir()
    shutil.copy(indexed, database.path)
    with database.write() as session:
        moves.rename_folder(session, recorded, music)
        moves.save_drives(session, [])
        files.save_folders(session, [music])
    return Library(database.path, settings=Settings(jobs=1))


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
