"""Keeps the playlists fresh, once the library has settled after a change.

A child process writes them, so that the memory of its searches is freed and no new file waits for
it. It can be killed at any moment, since each playlist is replaced in one step.
"""

import logging
import pickle
import subprocess
import time
from concurrent.futures import Future, ThreadPoolExecutor

from indexer.library.sets.refreshing import PlaylistReport
from indexer.library.settings import Settings
from indexer.store.database import Database
from indexer.system.children import start_module
from indexer.text import counted

log = logging.getLogger(__name__)

_WRITER = "indexer.cli.saved_queries"  # only the command line can read a saved query
_QUIET_SECONDS = 3
_RETRY_SECONDS = 600  # after a problem, which may pass with no change to the library


class PlaylistUpdater:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._thread = ThreadPoolExecutor(1)
        self._running: tuple[subprocess.Popen[bytes], Future[tuple[bytes, bytes]]] | None = None
        self._seen, self._due = "", 0.0
        self._told: set[str] = set()

    def check(self, *, settled: bool) -> None:
        """Any write to the database counts as a change, even another process's correction."""
        if (mark := self._database.change_mark()) != self._seen:
            self._seen, self._due = mark, time.monotonic() + _QUIET_SECONDS
        if self._running and self._running[1].done():
            (process, answer), self._running = self._running, None
            self._finish(process.returncode, *answer.result())
        if settled and not self._running and time.monotonic() >= self._due:
            self._start()

    def close(self) -> None:
        if self._running:
            self._running[0].kill()
        self._thread.shutdown()

    def _start(self) -> None:
        self._due = float("inf")
        try:
            process = start_module(_WRITER, stderr=subprocess.PIPE)
        except OSError as error:
            self._tell([f"the playlists are not written: {error}"], [])
            return
        job = pickle.dumps((self._database.path, self._settings))
        self._running = process, self._thread.submit(process.communicate, job)

    def _finish(self, status: int, output: bytes, errors: bytes) -> None:
        if status:
            cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
            self._tell([f"writing the playlists failed with status {status}: {cause}"], [])
            return
        answer: tuple[PlaylistReport, list[str]] = pickle.loads(output)
        report, warnings = answer
        for verb, paths in (("wrote", report.written), ("removed", report.removed)):
            if paths:
                log.info("%s %s", verb, counted(len(paths), "playlist"))
        self._tell([*report.problems], warnings)

    def _tell(self, problems: list[str], warnings: list[str]) -> None:
        """Log each problem or warning once, and not again while it lasts."""
        for sentence in dict.fromkeys([*warnings, *problems]):
            if sentence not in self._told:
                log.warning("%s", sentence)
        self._told = {*warnings, *problems}
        if problems:
            self._due = min(self._due, time.monotonic() + _RETRY_SECONDS)
