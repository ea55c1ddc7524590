"""Follows what becomes of the library's folders, and keeps each one watched."""

import logging
from pathlib import Path

from indexer.library.daemon.pending import PendingPaths
from indexer.library.daemon.watcher import FolderWatcher
from indexer.library.indexing.folders import follow_folders, resolve
from indexer.library.indexing.paths import is_within
from indexer.library.settings import Settings
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.store.moves import Drive

log = logging.getLogger(__name__)


class WatchedFolders:
    """Watches the `chosen` folders. With None it watches all, including any that a scan adds."""

    def __init__(
        self,
        database: Database,
        chosen: list[Path] | None,
        pending: PendingPaths,
        settings: Settings,
        *,
        poll: bool,
    ) -> None:
        self._database, self._chosen = database, chosen
        self._pending, self._settings, self._poll = pending, settings, poll
        self._watchers: dict[Path, FolderWatcher] = {}
        self._drives: list[Drive] = []
        self._database_time = 0
        self.roots: list[Path] = []
        """All of the library's folders, watched or not."""

    @property
    def watched(self) -> list[Path]:
        return [*self._watchers]

    def check(self) -> None:
        self._read_folders()
        self.roots = follow_folders(self._database, self.roots)
        chosen = self.roots if self._chosen is None else map(self._as_remembered, self._chosen)
        wanted = [folder for folder in chosen if is_within(folder, self.roots)]
        for folder in self._watchers.keys() - wanted:
            self._watchers.pop(folder).close()
            log.info("no longer watching %s", folder)
        for folder in wanted:
            if folder not in self._watchers:
                watcher = FolderWatcher(folder, self._pending, self._settings, poll=self._poll)
                self._watchers[folder] = watcher
            self._watchers[folder].check(self._drives)

    def close(self) -> None:
        for watcher in self._watchers.values():
            watcher.close()

    def _as_remembered(self, folder: Path) -> Path:
        """The folder's real path, if a link has taken its place."""
        return folder if is_within(folder, self.roots) else resolve(folder)

    def _read_folders(self) -> None:
        try:
            written = self._database.path.stat().st_mtime_ns
        except OSError:
            return
        if written != self._database_time:
            with self._database.read() as session:
                self.roots, self._drives = files.list_folders(session), moves.list_drives(session)
            self._database_time = written
