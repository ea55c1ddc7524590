"""The Python API: a method for each command. Import its names from `indexer`."""

from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from os import PathLike
from pathlib import Path
from threading import Event
from typing import TypeVar

from indexer.cli.views import results
from indexer.detection.chords import TimedChord
from indexer.errors import DatabaseError, FileError, NoSuchTrackError, TonalError, UsageError
from indexer.library.clusters import clustering
from indexer.library.clusters.result import Cluster, Clustering
from indexer.library.indexing import forgetting, scanning, status
from indexer.library.indexing.scanning import ScanReport
from indexer.library.indexing.status import LibraryStatus
from indexer.library.search import duplicates, progression, similar
from indexer.library.search.progression import Passage
from indexer.library.search.similar import Neighbour, SearchOptions
from indexer.library.sets import planning, saving
from indexer.library.sets.planning import SetEntry
from indexer.library.sets.rekordbox import RekordboxOptions
from indexer.library.settings import Settings, load_settings
from indexer.library.tagging import undo, writing
from indexer.library.tagging.steps import Step, TagOptions
from indexer.library.tracks import corrections, details, file_keys, lookup, sql
from indexer.library.tracks.details import TrackDetails
from indexer.library.tracks.file_keys import FileKey
from indexer.library.tracks.playlists import with_playlist_read
from indexer.progress import Progress, no_progress
from indexer.records.choices import ClusterMethod, KeyMethod, Measure
from indexer.records.filters import Filters
from indexer.records.track import Order, SortField, Track
from indexer.store.adhoc import Result
from indexer.store.database import Database, default_path
from indexer.theory.chords import Chord
from indexer.theory.keys import Key, Mode
from indexer.theory.notation import Notation, format_key, parse_key
from indexer.theory.scales import Scale
from indexer.theory.tempo import TempoRange

__all__ = [
    "Chord", "Cluster", "ClusterMethod", "Clustering", "DatabaseError", "FileError", "FileKey",
    "Filters", "Key", "KeyMethod", "Library", "LibraryStatus", "Measure", "Mode", "Neighbour",
    "NoSuchTrackError", "Notation", "Passage", "Result", "Scale", "ScanReport", "SetEntry",
    "Settings", "SortField", "Step", "TimedChord", "TonalError", "Track", "TrackDetails",
    "UsageError", "detect_key", "format_key", "parse_key",
]  # fmt: skip

Location = str | PathLike[str]
TrackLike = Track | Location | int
"""A track, its path, its id, or words that match it alone."""

Choice = TypeVar("Choice", bound=StrEnum)
_ALL = Filters()


def detect_key(
    file: Location,
    *,
    method: KeyMethod | str = KeyMethod.MODEL,
    tempo_range: TempoRange | None = None,
) -> FileKey:
    """The key and the tempo of any audio file. It needs no database."""
    return file_keys.file_key(Path(file), _member(KeyMethod, method), tempo_range=tempo_range)


class Library:
    """An index. It keeps nothing open, so it needs no closing and works beside the daemon.

    Without arguments it has the command line's database and settings. Errors are `TonalError`s.
    """

    def __init__(
        self, database: Location | None = None, *, settings: Settings | None = None
    ) -> None:
        self._settings = settings or load_settings()
        path = default_path() if database is None else Path(database)
        self._database = Database(path, tempo_range=self._settings.tempo_range)

    def scan(
        self,
        *folders: Location,
        full: bool = False,
        progress: Progress = no_progress,
    ) -> ScanReport:
        """Bring the index up to date with `folders`, or with those remembered."""
        paths = _paths(folders)
        return scanning.scan(self._database, paths, self._settings, full=full, progress=progress)

    def watch(self, *folders: Location, stop: Event, poll: bool = False, tag: bool = False) -> None:
        """Be the daemon until `stop` is set. It logs to the logger "indexer"."""
        from indexer.library.daemon.loop import watch

        watch(self._database, _paths(folders), self._settings, stop, poll=poll, tag=tag)

    def status(self) -> LibraryStatus:
        return status.library_status(self._database)

    def tracks(
        self,
        filters: Filters = _ALL,
        *,
        sort: SortField | str | None = None,
        reverse: bool = False,
        limit: int | None = None,
    ) -> list[Track]:
        """As `tonal list`."""
        order = Order(_member(SortField, sort) if sort else None, reverse, limit)
        return lookup.find_tracks(self._database, self._resolved(filters), order)

    def show(self, track: TrackLike) -> TrackDetails:
        return details.track_details(self._database, self._find(track))

    def set_key(self, track: TrackLike, key: Key | str | None) -> Track:
        """Store a correction, or with None clear it. Returns the track as it is now."""
        track_id = self._find(track).id
        corrections.set_keys(
            self._database, {track_id: parse_key(key) if isinstance(key, str) else key}
        )
        return self._find(track_id)

    def set_tempo(self, track: TrackLike, bpm: float | None) -> Track:
        """Store a correction, or with None clear it. Returns the track as it is now."""
        found = self._find(track)
        corrections.set_tempo(self._database, found, bpm)
        return self._find(found)

    def tag(
        self,
        filters: Filters = _ALL,
        *,
        dry_run: bool = False,
        overwrite: bool = False,
        threshold: float | None = None,
        notation: Notation | str | None = None,
        bpm: bool = False,
    ) -> list[Step]:
        """Write keys, and with `bpm` tempos, without asking. A file that fails is a failed step."""
        options = replace(
            TagOptions.of(self._settings),
            overwrite=overwrite,
            bpm=bpm,
            threshold=self._settings.threshold if threshold is None else threshold,
            notation=_member(Notation, notation or self._settings.notation),
        )
        plan = writing.plan_tagging(self._database, self._resolved(filters), options)
        return [*plan.steps] if dry_run else writing.apply_tagging(self._database, plan)

    def undo(self) -> list[Step]:
        """Take back the last tagging run that still stands."""
        plan = undo.plan_undo(self._database, exclude=self._settings.exclude)
        return undo.apply_undo(self._database, plan)

    def similar(
        self,
        track: TrackLike,
        filters: Filters = _ALL,
        *,
        by: Measure | str = Measure.OVERALL,
        limit: int = 10,
        start: float | None = None,
        end: float | None = None,
        ignore_key: bool | None = None,
        all_copies: bool = False,
    ) -> list[Neighbour]:
        """The nearest tracks, best first. `track` may be a file outside the library."""
        options = SearchOptions(
            by=_member(Measure, by),
            limit=limit,
            start=start,
            end=end,
            ignore_key=ignore_key,
            all_copies=all_copies,
            tempo_tolerance=self._settings.tempo_tolerance,
        )
        return similar.find_similar(
            self._database, _wanted(track), self._resolved(filters), options
        )

    def progression(
        self, chords: str, filters: Filters = _ALL, *, limit: int = 10
    ) -> list[Passage]:
        """The tracks that play "Am F C G" or "vi IV I V", in any key, best first."""
        return progression.find_progression(self._database, chords, self._resolved(filters), limit)

    def duplicates(self, filters: Filters = _ALL) -> list[list[Track]]:
        return duplicates.find_duplicates(self._database, self._resolved(filters))

    def cluster(
        self, *, by: ClusterMethod | str = ClusterMethod.KEY, k: int | None = None
    ) -> Clustering:
        return clustering.cluster_library(self._database, _member(ClusterMethod, by), k)

    def forget(self, folder: Location | None = None, *, missing: bool = False) -> int:
        """Remove a folder's tracks, or the missing ones, from the index. Returns how many."""
        under = None if folder is None else Path(folder)
        return forgetting.forget(self._database, under, missing=missing).tracks

    def sql(self, query: str) -> Result:
        """Run one read-only query on the view `tracks`."""
        return sql.run_sql(self._database, query)

    def export(
        self,
        file: Location,
        filters: Filters = _ALL,
        *,
        collection: Location | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the view `tracks` as Parquet or CSV, or Rekordbox XML, by the file's extension."""
        options = self._rekordbox(collection, overwrite)
        results.export(self._database, self._resolved(filters), Path(file), options)

    def plan(
        self,
        filters: Filters = _ALL,
        *,
        first: TrackLike | None = None,
        last: TrackLike | None = None,
        length: int | None = None,
        keep_order: bool = False,
    ) -> list[SetEntry]:
        """The tracks, or `length` of them, in the order that mixes best."""
        options = planning.PlanOptions(
            first=None if first is None else self._find(first),
            last=None if last is None else self._find(last),
            length=length,
            keep_order=keep_order,
            tempo_tolerance=self._settings.tempo_tolerance,
        )
        return planning.plan_set(self._database, self._resolved(filters), options)

    def save_set(
        self,
        file: Location,
        tracks: Iterable[Track],
        *,
        collection: Location | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write tracks in their order, as M3U or Rekordbox XML, by the file's extension."""
        options = self._rekordbox(collection, overwrite)
        saving.save_set(self._database, [*tracks], Path(file), options)

    def _rekordbox(self, collection: Location | None, overwrite: bool) -> RekordboxOptions:
        path = None if collection is None else Path(collection)
        return RekordboxOptions(
            collection=path, overwrite=overwrite, notation=self._settings.notation
        )

    def _resolved(self, filters: Filters) -> Filters:
        return with_playlist_read(self._database, filters.with_threshold(self._settings.threshold))

    def _find(self, track: TrackLike) -> Track:
        return lookup.find_track(self._database, _wanted(track))


def _paths(locations: Iterable[Location]) -> list[Path]:
    return [*map(Path, locations)]


def _wanted(track: TrackLike) -> str | Path | int:
    if isinstance(track, Track):
        return track.id
    return track if isinstance(track, str | int) else Path(track)


def _member(choices: type[Choice], name: str) -> Choice:
    try:
        return choices(name)
    except ValueError:
        raise UsageError(f"'{name}' is not one of {', '.join(choices)}") from None
