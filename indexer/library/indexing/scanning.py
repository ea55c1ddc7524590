"""`scan`: bring the index up to date with the disk, once."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from indexer.library.analysis.registry import MEASURED
from indexer.library.analysis.rhythm import RHYTHM
from indexer.library.analysis.sound import TIMBRE
from indexer.library.clusters.clustering import assign_new_tracks
from indexer.library.indexing.activity import shared_progress
from indexer.library.indexing.changes import Changes
from indexer.library.indexing.comparison import Differences, compare_with_disk
from indexer.library.indexing.folders import remember_folders
from indexer.library.indexing.joining import Moves, PossibleMove, finish_moves
from indexer.library.indexing.paths import covering_paths
from indexer.library.indexing.pipeline import Pipeline
from indexer.library.indexing.reader_revision import reader_version
from indexer.library.indexing.reanalysis import Reanalysis, reanalyse_stale
from indexer.library.indexing.walk import Walker
from indexer.library.settings import Settings
from indexer.progress import Progress, no_progress
from indexer.records.files import Failure
from indexer.store.database import Database
from indexer.store.features import stale_features
from indexer.store.songs import count_songs

log = logging.getLogger(__name__)

_ATTEMPTS = 3  # at a file that keeps changing


@dataclass(frozen=True, slots=True, kw_only=True)
class ScanReport:
    """What a scan did. The numbers count tracks."""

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
    warnings: tuple[Failure, ...] = ()
    """Files that this scan read and indexed, though something is wrong with them."""
    passed_over: Mapping[str, int] = field(default_factory=dict, hash=False)
    """The files that are named neither as audio nor as a cue sheet, counted by extension."""
    possible_moves: tuple[PossibleMove, ...] = ()
    renewed: int = 0
    """Of `reanalysed`, those that needed no audio, as after a new key model."""
    keys_changed: int = 0
    """Of `renewed`, those whose detected key changed."""
    tempos_measured: int = 0
    """Tracks that were decoded because they had no tempo yet."""
    sounds_measured: int = 0
    """Tracks that were decoded because they had no sound and energy yet."""


def scan(
    database: Database,
    folders: Iterable[Path],
    settings: Settings,
    *,
    full: bool = False,
    progress: Progress = no_progress,
    stop: Event | None = None,
) -> ScanReport:
    """Scan and remember `folders`. With none, scan all the remembered folders.

    `full` decodes every file. Setting `stop` ends the scan early, and stores what has been read.
    """
    stop = stop or Event()
    scopes, roots = remember_folders(database, folders, settings.folders)
    walker = Walker(roots, settings.exclude, stop)
    for scope in (scope for scope in scopes if not walker.covers(scope)):
        log.warning("skipped %s: it is a trash or system folder, or `exclude` matches it", scope)
    scopes = [*filter(walker.covers, scopes)]
    database = database.waiting_until(stop)
    with database.many_reads():
        with shared_progress(database, progress) as advance:
            # Reanalysis comes first, since searches need it and the files may take hours.
            reanalysis = _reanalyse(database, settings, advance, stop)
            version = reader_version(settings)
            found = compare_with_disk(database, walker, scopes, version, full=full, named=scopes)
            changes, unsettled = _read_files(database, settings, walker, found, full, advance, stop)
        moves, joined = Moves([], []), 0
        if not stop.is_set():
            moves = finish_moves(database, changes.missing)
            joined = sum(changes.join(*each) for each in moves.finished)
            assign_new_tracks(database, progress)
        with database.read() as session:
            songs = count_songs(session)
    read = {*changes.added, *changes.reanalysed, *changes.moved, *changes.refreshed}
    renewed = reanalysis.updated.difference(changes.added, changes.moved)

    def tracks(files: Iterable[int]) -> int:
        return sum(songs.get(each, 1) for each in files)

    return ScanReport(
        added=tracks(changes.added),
        reanalysed=tracks(renewed.union(changes.reanalysed)),
        moved=tracks(changes.moved),
        refreshed=tracks(changes.refreshed.keys() - renewed),
        unchanged=max(0, found.unchanged - len(renewed - read) - joined),
        missing=tracks(changes.missing),
        failed=tuple(Failure(each.path, each.cause) for each in changes.failed),
        unsettled=tuple(unsettled),
        offline=tuple(found.offline),
        interrupted=stop.is_set(),
        warnings=tuple(changes.warnings),
        passed_over=dict(found.passed_over.most_common()),
        possible_moves=tuple(moves.possible),
        renewed=len(reanalysis.updated),
        keys_changed=reanalysis.keys_changed,
        tempos_measured=changes.measured[RHYTHM.name],
        sounds_measured=changes.measured[TIMBRE.name],
    )


def _read_files(
    database: Database,
    settings: Settings,
    walker: Walker,
    found: Differences,
    full: bool,
    progress: Progress,
    stop: Event,
) -> tuple[Changes, Sequence[Path]]:
    """Returns the changes, and the files that kept changing while they were read."""
    changes, total = Changes(), len(found.changed)
    with closing(Pipeline(database, settings)) as pipeline:
        for attempt in range(_ATTEMPTS):
            if attempt:
                again = covering_paths([*pipeline.unsettled], walker.roots)
                found = compare_with_disk(database, walker, again, reader_version(settings))
            if stop.is_set():  # the walk may have been cut short
                break
            changes.include(pipeline.take(found, full=full))
            pipeline.unsettled.clear()
            while pipeline.queued and not stop.is_set():
                progress(total - pipeline.unread, total)
                changes.include(pipeline.advance())
            changes.include(pipeline.store())
            if not attempt:
                pipeline.unsettled.update(_still_unmeasured(database, changes))
            if not pipeline.unsettled:
                break
    return changes, [] if stop.is_set() else sorted(pipeline.unsettled)


def _still_unmeasured(database: Database, changes: Changes) -> list[Path]:
    """Moved or retagged files are only hashed, so those that lack a feature need another pass."""
    if not (hashed := changes.moved | changes.refreshed):
        return []
    with database.read() as session:
        lacking = stale_features(session, MEASURED, only_present=True, by_file=True)
    return [path for track_id, path in hashed.items() if track_id in lacking]


def _reanalyse(
    database: Database, settings: Settings, progress: Progress, stop: Event
) -> Reanalysis:
    reanalysis = Reanalysis()
    with closing(reanalyse_stale(database, settings)) as steps:
        for reanalysis in steps:
            progress(reanalysis.done, reanalysis.total)
            if stop.is_set():
                break
    return reanalysis
