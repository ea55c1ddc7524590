"""`scan`: bring the index up to date with the disk, once."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from indexer.library.clusters.clustering import assign_new_tracks
from indexer.library.indexing.comparison import compare_with_disk
from indexer.library.indexing.folders import covering_paths, remember_folders
from indexer.library.indexing.pipeline import Pipeline
from indexer.library.indexing.renewal import renew_stale
from indexer.library.indexing.storing import Changes
from indexer.library.indexing.walk import Walker
from indexer.library.settings import Settings
from indexer.progress import Progress, no_progress
from indexer.store.database import Database
from indexer.store.records import Failure

_ATTEMPTS = 3  # at a file that keeps changing


@dataclass(frozen=True, slots=True, kw_only=True)
class ScanReport:
    """How many tracks came to each end."""

    added: int
    reanalysed: int
    """Their audio had changed, or their features were stale."""
    moved: int
    refreshed: int
    """Their audio was the same, and their tags were read again."""
    unchanged: int
    missing: int
    failed: tuple[Failure, ...]
    unsettled: tuple[Path, ...]
    """Files that were still being written. The next scan reads them."""
    offline: tuple[Path, ...]
    interrupted: bool


def scan(
    database: Database,
    folders: Iterable[Path],
    settings: Settings,
    *,
    full: bool = False,
    progress: Progress = no_progress,
    stop: Event | None = None,
) -> ScanReport:
    """Scan and remember `folders`, or with none those remembered. `full` decodes every file.

    Setting `stop` ends it early, with all that was done stored.
    """
    stop = stop or Event()
    scopes, roots = remember_folders(database, folders, settings.folders)
    database = database.waiting_until(stop)
    walker = Walker(roots, settings.exclude, stop)
    changes, renewed = Changes(), 0
    first = found = compare_with_disk(database, walker, scopes, full=full)
    with closing(Pipeline(database, settings)) as pipeline:
        for _ in range(_ATTEMPTS):
            if stop.is_set():  # the walk may have been cut short
                break
            changes.include(pipeline.take(found, full=full))
            pipeline.unsettled.clear()
            while pipeline.queued and not stop.is_set():
                progress(len(first.changed) - pipeline.unread, len(first.changed))
                changes.include(pipeline.advance())
            changes.include(pipeline.store())
            if not pipeline.unsettled:
                break
            again = covering_paths([*pipeline.unsettled], roots)
            found = compare_with_disk(database, walker, again, full=False)
    for renewed, total in () if stop.is_set() else renew_stale(database):
        progress(renewed, total)
        if stop.is_set():
            break
    if not stop.is_set():
        assign_new_tracks(database, progress)
    return ScanReport(
        added=len(changes.added),
        reanalysed=len(changes.reanalysed) + renewed,
        moved=len(changes.moved),
        refreshed=len(changes.refreshed),
        unchanged=max(0, first.unchanged - renewed),
        missing=len(changes.missing),
        failed=tuple(Failure(each.path, each.cause) for each in changes.failed),
        unsettled=tuple(sorted(pipeline.unsettled)),
        offline=tuple(first.offline),
        interrupted=stop.is_set(),
    )
