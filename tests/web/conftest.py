import json
import shutil
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest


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

    def __init__(self, program):
        self.process = program.start("serve", "--port", 0, "--no-open")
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
    running.stop()
