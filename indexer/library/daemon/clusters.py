"""Keeps the clusters current, on a thread of its own so that new files never wait for it."""

import logging
import threading
from datetime import timedelta

from indexer.errors import TonalError
from indexer.library.clusters.changes import change_lines
from indexer.library.clusters.clustering import assign_new_tracks, recluster_if_due
from indexer.library.settings import Settings
from indexer.store.database import Database

log = logging.getLogger(__name__)


class _ClosedError(Exception):
    pass


class ClusterUpdater(threading.Thread):
    def __init__(self, database: Database, settings: Settings) -> None:
        super().__init__(daemon=True)
        self._database, self._settings = database, settings
        self._wanted = threading.Event()
        self._idle = self._closed = self.is_busy = False
        self.start()

    def request(self, *, idle: bool) -> None:
        """New tracks are placed at once. Re-clustering waits until no more are on their way."""
        self._idle = idle
        self._wanted.set()

    def close(self) -> None:
        self._closed = True
        self._wanted.set()
        self.join()

    def run(self) -> None:
        while self._wanted.wait() and not self._closed:
            self._wanted.clear()
            self.is_busy = True
            try:
                self._update()
            except _ClosedError:
                return
            except TonalError as error:
                log.warning("the clusters could not be updated: %s", error)
            finally:
                self.is_busy = False

    def _update(self) -> None:
        assign_new_tracks(self._database, self._stop_if_closed)
        if self._idle and not self._closed:
            growth, days = self._settings.recluster_growth, self._settings.recluster_days
            if done := recluster_if_due(
                self._database, growth, timedelta(days), self._stop_if_closed
            ):
                log.info("re-clustered the library into %d clusters", len(done.clusters))
                for line in change_lines(done):
                    log.info("%s", line)

    def _stop_if_closed(self, done: int, total: int) -> None:
        if self._closed:
            raise _ClosedError
