"""Keeps one folder watched, whatever becomes of its drive or of the watching."""

import logging
from pathlib import Path

from indexer.library.daemon.pending import PendingPaths
from indexer.library.daemon.sources import Listener, Poller
from indexer.library.indexing.folders import is_offline
from indexer.library.settings import Settings
from indexer.system import host

log = logging.getLogger(__name__)


class FolderWatcher:
    def __init__(
        self, folder: Path, pending: PendingPaths, settings: Settings, *, poll: bool
    ) -> None:
        self._folder, self._pending, self._settings, self._poll = folder, pending, settings, poll
        self._source: Listener | Poller | None = None
        self._identity: tuple[int, int] | None = None
        self._offline = False

    def check(self) -> None:
        """Start, restart or stop the watching, as needed. What it missed is then looked at."""
        if (offline := is_offline(self._folder)) != self._offline:
            self._offline = offline
            news = "is offline (absent or empty); its tracks are kept" if offline else "is back"
            log.info("%s %s", self._folder, news)
            self._pending.add(self._folder)
        source, identity = self._source, _identity(self._folder)
        if identity != self._identity:  # the folder has come, gone, or been mounted over
            self._identity = identity
            self._restart()
        elif isinstance(source, Listener) and source.has_lost_watches:
            self.close()
            self._source = self._poller("the system's limit on watches is reached")
        elif source and not source.is_alive():
            log.warning("the observer of %s has died; restarting it", self._folder)
            self._restart()

    def close(self) -> None:
        if self._source:
            self._source.close()
            self._source = None

    def _restart(self) -> None:
        self.close()
        if self._identity is None:
            return
        if self._poll:
            self._source = self._poller("as asked")
        elif host.reaches_network(self._folder):
            self._source = self._poller("a network share sends no events")
        else:
            try:
                self._source = Listener(self._folder, self._pending)
            except OSError as error:
                self._source = self._poller(f"it cannot be watched: {error.strerror or error}")
            else:
                log.info("watching %s", self._folder)
                self._pending.add(self._folder, 0)

    def _poller(self, reason: str) -> Poller:
        log.info("watching %s by polling (%s)", self._folder, reason)
        settings = self._settings
        return Poller(self._folder, self._pending, settings.exclude, settings.poll_seconds)


def _identity(folder: Path) -> tuple[int, int] | None:
    try:
        status = folder.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
