"""The real server, in a process or in a thread, and requests to it."""

import json
import logging
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from http.client import HTTPConnection
from logging.handlers import BufferingHandler
from threading import Event
from urllib.parse import urlsplit

from indexer import Settings
from indexer.library.front_end import FrontEnd
from indexer.web.server.running import serve


class _Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.address, self.port, self.root = address, parts.port, parts.path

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


class ServerProcess(_Client):
    """`tonal serve`, as a user starts it. A traceback fails the test."""

    def __init__(self, program, port=0):
        self.process = program.start("serve", "--port", port, "--no-open")
        address = self.process.stdout.readline().strip()
        assert address, self.process.stderr.read()
        super().__init__(address)

    def stop(self):
        if not self.process.stderr.closed:
            self.process.terminate()
            assert "Traceback" not in (told := self.process.communicate(timeout=60)[1]), told


class ServerThread(_Client):
    """The same server in the tests' own process, which saves three seconds of imports.

    A logged exception fails the test.
    """

    def __init__(self, program):
        self._stop, self._log, address = Event(), BufferingHandler(10_000), Future()
        logging.getLogger().addHandler(self._log)
        library, thread = FrontEnd(program.db, settings=Settings()), ThreadPoolExecutor(1)
        self._serving = thread.submit(serve, library, 0, address.set_result, self._stop)
        thread.shutdown(wait=False)
        (first,), _ = wait((address, self._serving), return_when=FIRST_COMPLETED)
        super().__init__(first.result())

    def stop(self):
        self._stop.set()
        self._serving.result(60)
        logging.getLogger().removeHandler(self._log)
        assert not [self._log.format(record) for record in self._log.buffer if record.exc_info]
