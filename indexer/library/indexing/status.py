"""The state of the library at a glance."""

from dataclasses import dataclass
from pathlib import Path

from indexer.library.indexing.activity import DaemonState, running_daemon
from indexer.library.indexing.drives import offline_folders
from indexer.records.files import Failure
from indexer.records.results import Counts, LastClustering
from indexer.store import files, moves, tracks
from indexer.store.database import Database


@dataclass(frozen=True, slots=True)
class Folder:
    path: Path
    offline: bool


@dataclass(frozen=True, slots=True)
class LibraryStatus:
    database: Path
    folders: tuple[Folder, ...]
    counts: Counts
    failures: tuple[Failure, ...]
    daemon: DaemonState | None
    clustering: LastClustering | None
    warnings: tuple[Failure, ...] = ()
    """Files that are indexed though something is wrong with them."""
    unplugged: tuple[Path, ...] = ()
    """Drives inside the folders that are offline."""

    @property
    def offline(self) -> tuple[Path, ...]:
        """The offline folders, and the offline drives inside the other folders."""
        return (*(folder.path for folder in self.folders if folder.offline), *self.unplugged)


def library_status(database: Database) -> LibraryStatus:
    with database.read() as session:
        folders, failures = files.list_folders(session), files.list_failures(session)
        counts, clustering = tracks.count_tracks(session), tracks.last_clustering(session)
        warnings, drives = files.list_warnings(session), moves.list_drives(session)
    offline = offline_folders(folders, drives)
    return LibraryStatus(
        database.path,
        tuple(Folder(folder, folder in offline) for folder in folders),
        counts,
        tuple(failures),
        running_daemon(database),
        clustering,
        tuple(warnings),
        tuple(path for path in offline if path not in folders),
    )
