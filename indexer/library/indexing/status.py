"""The state of the library at a glance."""

from dataclasses import dataclass
from pathlib import Path

from indexer.library.daemon.state import DaemonState, running_daemon
from indexer.library.indexing.folders import is_offline
from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.store.records import Counts, Failure, LastClustering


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


def library_status(database: Database) -> LibraryStatus:
    with database.read() as session:
        folders, failures = files.list_folders(session), files.list_failures(session)
        counts, clustering = tracks.count_tracks(session), tracks.last_clustering(session)
    return LibraryStatus(
        database.path,
        tuple(Folder(folder, is_offline(folder)) for folder in folders),
        counts,
        tuple(failures),
        running_daemon(database),
        clustering,
    )
