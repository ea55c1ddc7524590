"""The daemon's loop. Events only say where to look; the disk is then compared with the index."""

import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from threading import Event

from indexer.errors import DatabaseBusyError, DatabaseError
from indexer.library.daemon.clusters import ClusterUpdater
from indexer.library.daemon.pending import SETTLE_SECONDS, PendingPaths
from indexer.library.daemon.playlists import PlaylistUpdater
from indexer.library.daemon.reloading import SettingsFollower
from indexer.library.daemon.roots import WatchedFolders
from indexer.library.daemon.tagger import Tagger
from indexer.library.indexing.activity import daemon_lock
from indexer.library.indexing.changes import KINDS, Changes
from indexer.library.indexing.comparison import compare_with_disk
from indexer.library.indexing.folders import remember_folders
from indexer.library.indexing.joining import PossibleMove, finish_moves
from indexer.library.indexing.paths import covering_paths, is_within
from indexer.library.indexing.pipeline import Pipeline
from indexer.library.indexing.reader_revision import reader_version
from indexer.library.indexing.reanalysis import Reanalysis, reanalyse_stale
from indexer.library.indexing.walk import Walker
from indexer.library.settings import Settings
from indexer.library.tagging.steps import TagOptions
from indexer.records.files import FileStat
from indexer.store.database import Database
from indexer.system import host
from indexer.text import counted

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
    read_settings: Callable[[], Settings] | None = None,
    started: Callable[[], None] = lambda: None,
) -> None:
    """Watch `folders`, or the whole library if none are given, until `stop` is set.

    Whenever `read_settings` returns new settings, the daemon restarts with them.
    """
    if tag:
        TagOptions.of(settings)  # raises now if the settings are wrong for tagging
    follower = SettingsFollower(settings, read_settings)
    with ExitStack() as stack, suppress(DatabaseBusyError):  # raised only while stopping
        state_file = stack.enter_context(daemon_lock(database))
        chosen, _ = remember_folders(database.waiting_until(stop), folders, settings.folders)
        started()
        while not stop.is_set():
            now = follower.settings
            opened = Database(database.path, tempo_range=now.tempo_range).waiting_until(stop)
            if not folders and now.folders != settings.folders and opened.exists():
                remember_folders(opened, (), now.folders)
            daemon = _Daemon(opened, chosen if folders else None, now, stop, poll=poll, tag=tag)
            with closing(daemon):
                while not stop.is_set() and not follower.has_changed():
                    daemon.tick()
                    state_file.report(daemon.queued)
                daemon.finish()
    log.info("stopped")


@contextmanager
def watching(
    database: Database,
    settings: Settings,
    stop: Event,
    tag: bool,
    read_settings: Callable[[], Settings] | None,
) -> Iterator[None]:
    """`watch` on another thread. If that cannot start, or fails later, its error is raised here."""
    started = Event()

    def run() -> None:
        host.lower_priority()  # on Linux, of this thread and its workers alone
        try:
            watch(
                database,
                (),
                settings,
                stop,
                tag=tag,
                read_settings=read_settings,
                started=started.set,
            )
        finally:
            stop.set()
            started.set()

    with ThreadPoolExecutor(1) as thread:
        daemon = thread.submit(run)
        try:
            started.wait()
            if stop.is_set():
                daemon.result()
            yield
        finally:
            stop.set()
        daemon.result()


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
        self._database, self._settings, self._stop = database, settings, stop
        self._pending = PendingPaths()
        self._folders = WatchedFolders(database, chosen, self._pending, settings, poll=poll)
        self._pipeline = Pipeline(database, settings, batch_seconds=_BATCH_SECONDS)
        self._clusters = ClusterUpdater(database, settings)
        self._tagger = Tagger(database, settings, stop) if tag else None
        self._playlists = PlaylistUpdater(database, settings) if settings.playlists else None
        self._reanalysis: Generator[Reanalysis, None, None] | None = None
        self._reanalysed = Reanalysis()
        self._possible_moves: list[PossibleMove] = []
        self._may_have_moves = self._database_is_gone = False
        self._next_check = self._next_reconciliation = self._paused_until = 0.0

    @property
    def queued(self) -> int:
        return self._pipeline.queued + len(self._pending) + len(self._tagger or ())

    def tick(self) -> None:
        try:
            if time.monotonic() < self._paused_until or not self._has_database():
                time.sleep(_IDLE_TICK)
            else:
                self._work()
        except DatabaseError as error:
            if not self._stop.is_set():
                log.error("%s; trying again in %d s", error, _RETRY_SECONDS)
            self._paused_until = time.monotonic() + _RETRY_SECONDS
            self._next_reconciliation = 0  # it makes up for any events that were dropped

    def finish(self) -> None:
        if self._database.exists():
            _log(changes := self._pipeline.store())
            if self._tagger is not None:
                self._tagger.add(changes.new_audio)
                self._tagger.save()

    def close(self) -> None:
        self._pipeline.close()
        if self._reanalysis:
            self._reanalysis.close()
        self._folders.close()
        self._clusters.close()
        if self._playlists:
            self._playlists.close()

    def _has_database(self) -> bool:
        """A deleted database is not rebuilt: the user may restore it, and --tag would tag all."""
        if self._database.exists() == self._database_is_gone:
            self._database_is_gone = not self._database_is_gone
            self._next_check = self._next_reconciliation = 0
            if self._database_is_gone:
                log.error(
                    "the database %s has been deleted; nothing is indexed until you restore it "
                    "from a backup, or build a new one with `tonal scan FOLDER`",
                    self._database.path,
                )
            else:
                log.info("the database is back")
        return not self._database_is_gone

    def _work(self) -> None:
        now = time.monotonic()
        if now >= self._next_reconciliation:
            self._next_reconciliation = now + 60 * self._settings.reconcile_minutes
            for folder in self._folders.watched:
                self._pending.add(folder, 0)
            self._reanalysis = self._reanalysis or reanalyse_stale(self._database, self._settings)
        if now >= self._next_check:
            self._next_check = now + _CHECK_SECONDS
            self._folders.check()
            if self._playlists:
                is_busy = self._pipeline.queued or self._reanalysis or self._clusters.is_busy
                self._playlists.check(settled=not is_busy)
        if due := self._pending.take():
            self._compare(due)
        if self._tagger is not None:
            self._tagger.tag_due()
        if self._reanalysis:  # in turn with the files, which may take hours after an upgrade
            self._reanalyse(self._reanalysis)
        if self._pipeline.queued:
            self._after_changes(self._pipeline.advance())
        elif self._may_have_moves and not self._pending:  # else the rest of a move may yet come
            self._finish_moves()
        elif not self._reanalysis:
            time.sleep(_IDLE_TICK)

    def _compare(self, due: Sequence[Path]) -> None:
        folders = self._folders.watched
        walker = Walker(self._folders.roots, self._settings.exclude, self._stop)
        paths = [path for path in due if is_within(path, folders) and walker.covers(path)]
        if not paths:
            return
        scopes, version = covering_paths(paths, folders), reader_version(self._settings)
        found = compare_with_disk(self._database, walker, scopes, version)
        if self._stop.is_set():  # the walk may have been cut short
            return
        self._may_have_moves |= bool(found.offline) or not set(scopes).isdisjoint(folders)
        growing = {path for path, stat in found.changed.items() if _is_fresh(stat)}
        for path in growing:
            self._pending.add(path, SETTLE_SECONDS / 2)
        settled = {path: stat for path, stat in found.changed.items() if path not in growing}
        self._after_changes(self._pipeline.take(replace(found, changed=settled)))

    def _after_changes(self, changes: Changes) -> None:
        while self._pipeline.unsettled:
            self._pending.add(self._pipeline.unsettled.pop())
        if self._tagger is not None:
            self._tagger.add(changes.new_audio)
            self._tagger.follow(changes.moved)
            self._tagger.save()
        if changes != Changes():
            _log(changes)
            self._may_have_moves |= bool(changes.added or changes.missing)
            self._clusters.request(idle=not self._pipeline.queued)

    def _finish_moves(self) -> None:
        moves = finish_moves(self._database)
        self._after_changes(Changes(moved={track: path for track, _, path in moves.finished}))
        told, self._possible_moves = self._possible_moves, moves.possible
        for move in self._possible_moves:
            if move.folder not in (each.folder for each in told):
                log.info("%s", move)
        self._may_have_moves = False

    def _reanalyse(self, steps: Generator[Reanalysis, None, None]) -> None:
        if step := next(steps, None):
            self._reanalysed = step
            return
        if done := len(self._reanalysed.updated):
            changed = counted(self._reanalysed.keys_changed, "key")
            log.info("reanalysed %s; %s changed", counted(done, "track"), changed)
        self._reanalysis, self._reanalysed = None, Reanalysis()
        self._clusters.request(idle=not self._pipeline.queued)


def _is_fresh(stat: FileStat) -> bool:
    age = (time.time_ns() - max(stat.mtime_ns, stat.ctime_ns)) / 1e9
    return 0 <= age < SETTLE_SECONDS / 2


def _log(changes: Changes) -> None:
    for kind in KINDS:
        paths = getattr(changes, kind).values()
        for what in paths if len(paths) <= _NAMED_IN_LOG else [f"{len(paths):,} tracks"]:
            log.info("%s: %s", kind, what)
    for warning in changes.warnings:
        log.warning("%s: %s", warning.path, warning.cause)
    for failure in changes.failed:
        log.warning("failed: %s: %s", failure.path, failure.cause)
