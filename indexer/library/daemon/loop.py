"""The daemon's loop. Events only say where to look; the disk is then compared with the index."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from threading import Event

from indexer.errors import DatabaseBusyError, DatabaseError
from indexer.library.daemon.clusters import ClusterUpdater
from indexer.library.daemon.pending import SETTLE_SECONDS, PendingPaths
from indexer.library.daemon.state import daemon_lock
from indexer.library.daemon.tagger import Tagger
from indexer.library.daemon.watcher import FolderWatcher
from indexer.library.indexing.comparison import compare_with_disk
from indexer.library.indexing.folders import (
    covering_paths,
    is_within,
    remember_folders,
    remembered_folders,
)
from indexer.library.indexing.pipeline import Pipeline
from indexer.library.indexing.renewal import renew_stale
from indexer.library.indexing.storing import Changes
from indexer.library.indexing.walk import Walker
from indexer.library.settings import Settings
from indexer.store.database import Database
from indexer.store.records import Stamp

log = logging.getLogger(__name__)

# Seconds. They keep an idle daemon near 0.1% of a core, and list a new file within 3 s.
_IDLE_TICK = 0.2
_CHECK_SECONDS = 2.0
_BATCH_SECONDS = 1.0
_RETRY_SECONDS = 10.0
_NAMED_IN_LOG = 10


def watch(
    database: Database,
    folders: Sequence[Path],
    settings: Settings,
    stop: Event,
    *,
    poll: bool = False,
    tag: bool = False,
) -> None:
    """Follow `folders`, or with none the whole library, until `stop` is set."""
    database = database.waiting_until(stop)
    with ExitStack() as stack, suppress(DatabaseBusyError):  # which is raised only on stopping
        state_file = stack.enter_context(daemon_lock(database))
        chosen, _ = remember_folders(database, folders, settings.folders)
        daemon = _Daemon(database, chosen if folders else None, settings, stop, poll=poll, tag=tag)
        stack.enter_context(closing(daemon))
        while not stop.is_set():
            daemon.tick()
            state_file.report(daemon.queued)
        daemon.finish()
    log.info("stopped")


class _Daemon:
    def __init__(
        self,
        database: Database,
        chosen: list[Path] | None,
        settings: Settings,
        stop: Event,
        *,
        poll: bool,
        tag: bool,
    ) -> None:
        self._database, self._chosen, self._settings = database, chosen, settings
        self._stop, self._poll = stop, poll
        self._pending = PendingPaths()
        self._pipeline = Pipeline(database, settings, batch_seconds=_BATCH_SECONDS)
        self._clusters = ClusterUpdater(database, settings)
        self._tagger = Tagger(database, settings, stop) if tag else None
        self._renewal: Iterator[tuple[int, int]] | None = None
        self._watchers: dict[Path, FolderWatcher] = {}
        self._roots: list[Path] = []
        self._database_time = 0
        self._next_check = self._next_reconciliation = self._paused_until = 0.0

    @property
    def queued(self) -> int:
        return self._pipeline.queued + len(self._pending) + len(self._tagger or ())

    def tick(self) -> None:
        if time.monotonic() < self._paused_until:
            time.sleep(_IDLE_TICK)
            return
        try:
            self._work()
        except DatabaseError as error:
            if not self._stop.is_set():
                log.error("%s; trying again in %d s", error, _RETRY_SECONDS)
            self._paused_until = time.monotonic() + _RETRY_SECONDS
            self._next_reconciliation = 0  # it makes up for any events that were dropped

    def finish(self) -> None:
        _log(self._pipeline.store())

    def close(self) -> None:
        self._pipeline.close()
        for watcher in self._watchers.values():
            watcher.close()
        self._clusters.close()

    def _work(self) -> None:
        now = time.monotonic()
        if now >= self._next_reconciliation:
            self._next_reconciliation = now + 60 * self._settings.reconcile_minutes
            for folder in self._watchers:
                self._pending.add(folder, 0)
            self._renewal = renew_stale(self._database)
        if now >= self._next_check:
            self._next_check = now + _CHECK_SECONDS
            self._check_folders()
        if due := self._pending.take():
            self._compare(due)
        if self._tagger:
            self._tagger.tag_due()
        if self._pipeline.queued:
            self._after_changes(self._pipeline.advance())
        elif self._renewal is None:
            time.sleep(_IDLE_TICK)
        elif next(self._renewal, None) is None:
            self._renewal = None
            self._clusters.request(idle=True)

    def _check_folders(self) -> None:
        """Follow what `scan` and `forget` do to the library's folders, and keep each watched."""
        with suppress(OSError):
            if (written := self._database.path.stat().st_mtime_ns) != self._database_time:
                self._roots, self._database_time = remembered_folders(self._database), written
        wanted = [each for each in self._chosen or self._roots if is_within(each, self._roots)]
        for folder in self._watchers.keys() - wanted:
            self._watchers.pop(folder).close()
            log.info("no longer watching %s", folder)
        for folder in wanted:
            if folder not in self._watchers:
                watcher = FolderWatcher(folder, self._pending, self._settings, poll=self._poll)
                self._watchers[folder] = watcher
            self._watchers[folder].check()

    def _compare(self, due: Sequence[Path]) -> None:
        folders = [*self._watchers]
        walker = Walker(self._roots, self._settings.exclude, self._stop)
        paths = [path for path in due if is_within(path, folders) and walker.covers(path)]
        if not paths:
            return
        found = compare_with_disk(
            self._database, walker, covering_paths(paths, folders), full=False
        )
        if self._stop.is_set():  # the walk may have been cut short
            return
        growing = {path for path, stamp in found.changed.items() if _is_fresh(stamp)}
        for path in growing:
            self._pending.add(path, SETTLE_SECONDS / 2)
        settled = {path: stamp for path, stamp in found.changed.items() if path not in growing}
        self._after_changes(self._pipeline.take(replace(found, changed=settled)))

    def _after_changes(self, changes: Changes) -> None:
        while self._pipeline.unsettled:
            self._pending.add(self._pipeline.unsettled.pop())
        if self._tagger is not None:
            self._tagger.add(changes.added | changes.reanalysed)
            self._tagger.follow(changes.moved)
        if changes != Changes():
            _log(changes)
            self._clusters.request(idle=not self._pipeline.queued)


def _is_fresh(stamp: Stamp) -> bool:
    age = (time.time_ns() - max(stamp.mtime_ns, stamp.ctime_ns)) / 1e9
    return 0 <= age < SETTLE_SECONDS / 2


def _log(changes: Changes) -> None:
    for verb in ("added", "reanalysed", "moved", "refreshed", "missing"):
        paths = getattr(changes, verb).values()
        for what in paths if len(paths) <= _NAMED_IN_LOG else [f"{len(paths):,} tracks"]:
            log.info("%s: %s", verb, what)
    for failure in changes.failed:
        log.warning("failed: %s: %s", failure.path, failure.cause)
