"""Keeps one folder watched, even when a drive is unplugged or the system's events fail."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

from indexer.library.daemon.pending import PendingPaths
from indexer.library.daemon.sources import Listener, Poller
from indexer.library.indexing.drives import offline_folders
from indexer.library.indexing.paths import is_within
from indexer.library.settings import Settings
from indexer.store.moves import Drive
from indexer.system import host

log = logging.getLogger(__name__)

_SHORTEST_LIFE = 60  # seconds; an observer that dies twice within this will go on dying

_Identity = tuple[int, int] | None


class FolderWatcher:
    def __init__(
        self, folder: Path, pending: PendingPaths, settings: Settings, *, poll: bool
    ) -> None:
        self._folder, self._pending, self._settings, self._poll = folder, pending, settings, poll
        self._source: Listener | Poller | None = None
        self._identities: dict[Path, _Identity] = {folder: None}
        self._offline: set[Path] = set()
        self._died_at: float | None = None

    def check(self, drives: Sequence[Drive] = ()) -> None:
        """Start, restart or stop watching, as needed. After a start the folder is rescanned."""
        self._note_offline(set(offline_folders([self._folder], drives)))
        mounts = (d.path for d in drives if d.is_mount and is_within(d.path, [self._folder]))
        before, source = self._identities, self._source
        self._identities = {path: _identity(path) for path in (self._folder, *mounts)}
        # The folder, or a drive in it, has come, gone, or been mounted over.
        if any(before.get(path, now) != now for path, now in self._identities.items()):
            self._restart()
        elif isinstance(source, Listener) and source.has_lost_watches:
            self._start_polling("the system's limit on watches is reached")
        elif source and not source.is_alive():
            self._replace_dead_source()

    def close(self) -> None:
        if self._source:
            self._source.close()
            self._source = None

    def _note_offline(self, offline: set[Path]) -> None:
        for folder in offline ^ self._offline:
            is_away = folder in offline
            news = "is offline (absent or empty); its tracks are kept" if is_away else "is back"
            log.info("%s %s", folder, news)
            self._pending.add(folder)
        self._offline = offline

    def _replace_dead_source(self) -> None:
        last, self._died_at = self._died_at, time.monotonic()
        if last is not None and self._died_at - last < _SHORTEST_LIFE:
            self._start_polling("its drive does not seem to send events")
        else:
            log.warning("the watcher of %s has stopped; restarting it", self._folder)
            self._restart()

    def _restart(self) -> None:
        self.close()
        if self._identities[self._folder] is None:
            return
        if self._poll:
            self._start_polling("as asked")
        elif host.reaches_network(self._folder):
            self._start_polling("a network share sends no events")
        else:
            try:
                self._source = Listener(self._folder, self._pending)
            except Exception as error:  # on Windows watchdog also raises queue.Empty
                cause = getattr(error, "strerror", None) or repr(error)
                self._start_polling(f"it cannot be watched: {cause}")
            else:
                log.info("watching %s", self._folder)
                self._pending.add(self._folder, 0)

    def _start_polling(self, reason: str) -> None:
        self.close()
        log.info("watching %s by polling (%s)", self._folder, reason)
        settings = self._settings
        self._source = Poller(self._folder, self._pending, settings.exclude, settings.poll_seconds)


def _identity(folder: Path) -> _Identity:
    try:
        status = host.stat(folder)
    except OSError:
        return None
    return status.st_dev, status.st_ino
