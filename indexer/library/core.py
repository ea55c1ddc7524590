"""`Library`, through which programs, the command line and the page run every workflow.

A method imports its workflow when it is called, so that a command loads only what it needs.
"""

from __future__ import annotations

from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from indexer.errors import UsageError
from indexer.library.settings import Settings, load_settings, overridden
from indexer.progress import Progress, no_progress
from indexer.records.choices import ClusterMethod, EnergyCurve, KeyMethod, Measure, OldPitch
from indexer.records.filters import ALL_TRACKS, Filters
from indexer.records.track import Correction, Order, SortField, Track
from indexer.theory.keys import Key
from indexer.theory.notation import Notation, parse_key

if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterable, Mapping
    from threading import Event

    from indexer.formats.file_format import Naming
    from indexer.library.backups import LoadReport
    from indexer.library.clusters.details import ClusterDetails
    from indexer.library.clusters.result import Clustering
    from indexer.library.evaluation.evaluate import Evaluation
    from indexer.library.indexing.scanning import ScanReport
    from indexer.library.indexing.status import LibraryStatus
    from indexer.library.search.candidates import Candidates
    from indexer.library.search.progression import Passage
    from indexer.library.search.similar import Neighbour
    from indexer.library.sets.collections import ExportCounts
    from indexer.library.sets.planning import SetEntry
    from indexer.library.tagging.steps import Step
    from indexer.library.tagging.undo import UndoPlan
    from indexer.library.tagging.writing import TagPlan
    from indexer.library.tracks.details import TrackDetails
    from indexer.library.tracks.file_keys import FileKey
    from indexer.records.results import Result
    from indexer.store.database import Database

Location = str | PathLike[str]
TrackLike = Track | Location | int
"""A track, its path, its id, or words that match it alone."""

Choice = TypeVar("Choice", bound=StrEnum)


class Library:
    """`indexer.Library` adds the commands that need a front end: the demo, playlists and pages."""

    _versions_first = True

    def __init__(
        self, database: Location | None = None, *, settings: Settings | None = None
    ) -> None:
        self._location, self._settings = database, settings or load_settings()
        self._read_settings: Callable[[], Settings] | None = None if settings else load_settings

    def scan(
        self,
        *folders: Location,
        full: bool = False,
        progress: Progress = no_progress,
        stop: Event | None = None,
    ) -> ScanReport:
        """Bring the index up to date with `folders`, or with the folders scanned before."""
        from indexer.library.indexing.scanning import scan

        paths = [*map(Path, folders)]
        return scan(self._database, paths, self._settings, full=full, progress=progress, stop=stop)

    def watch(self, *folders: Location, stop: Event, poll: bool = False, tag: bool = False) -> None:
        """Run the daemon until `stop` is set. It logs to the logger "indexer".

        It reloads the settings file when that changes, unless the library was given `settings`.
        """
        from indexer.library.daemon.loop import watch

        paths, read = [*map(Path, folders)], self._read_settings
        watch(self._database, paths, self._settings, stop, poll=poll, tag=tag, read_settings=read)

    def status(self) -> LibraryStatus:
        """The folders, counts of tracks, failed files, daemon and clusters."""
        from indexer.library.indexing.status import library_status

        return library_status(self._database)

    def forget(self, folder: Location | None = None, *, missing: bool = False) -> int:
        """Remove a folder's tracks, or the missing ones, from the index. Returns how many."""
        from indexer.library.indexing.forgetting import forget

        return forget(self._database, _path(folder), missing=missing).tracks

    def tracks(
        self,
        filters: Filters = ALL_TRACKS,
        *,
        sort: SortField | str | None = None,
        reverse: bool = False,
        limit: int | None = None,
    ) -> list[Track]:
        """The tracks that pass the filters, as `tonal list` shows them."""
        from indexer.library.tracks.lookup import find_tracks

        order = Order(member(SortField, sort) if sort else None, reverse, limit)
        return find_tracks(self._database, self._resolved(filters), order)

    def show(self, track: TrackLike) -> TrackDetails:
        """Everything that is stored of one track, including its chords and chroma."""
        from indexer.library.tracks.details import track_details

        return track_details(self._database, self._find(track))

    def key(self, file: Location, *, method: KeyMethod | str = KeyMethod.MODEL) -> FileKey:
        """The key and the tempo of any audio file. It uses the settings, but not the database."""
        from indexer.library.tracks.file_keys import file_key

        return file_key(Path(file), member(KeyMethod, method), self._settings)

    def set_key(self, track: TrackLike, key: Key | str | None, *, copies: bool = False) -> Track:
        """Store a correction, or with None clear it. Returns the track as it is now."""
        from indexer.library.tracks.corrections import set_keys

        found, key = self._find(track), parse_key(key) if isinstance(key, str) else key
        set_keys(self._database, dict.fromkeys(self._ids(found, copies), key))
        return self._find(found)

    def set_tempo(self, track: TrackLike, bpm: float | None, *, copies: bool = False) -> Track:
        """Store a correction, or with None clear it. Returns the track as it is now."""
        from indexer.library.tracks.corrections import set_tempos

        set_tempos(self._database, self._ids(found := self._find(track), copies), bpm)
        return self._find(found)

    def corrections(self, *, save: Location | None = None) -> list[Correction]:
        """All corrections, also of missing tracks. `save` writes them and the sets as CSV."""
        from indexer.library.backups import save_backup
        from indexer.library.tracks.corrections import list_corrections

        if save:
            return save_backup(self._database, Path(save))[0]
        return list_corrections(self._database)

    def load_corrections(self, file: Location) -> LoadReport:
        """Apply a file that `corrections` saved, or any table of files, keys and tempos."""
        from indexer.library.backups import load_backup

        return load_backup(self._database, Path(file))

    def tag(
        self,
        filters: Filters = ALL_TRACKS,
        *,
        dry_run: bool = False,
        overwrite: bool | None = None,
        threshold: float | None = None,
        notation: Notation | str | None = None,
        bpm: bool | None = None,
        old_pitch: OldPitch | str | None = None,
    ) -> list[Step]:
        """Write keys, and tempos if `bpm`, without asking. A file that fails gets a failed step."""
        plan = self._plan_tagging(
            filters,
            overwrite=overwrite,
            threshold=threshold,
            notation=member(Notation, notation) if notation else None,
            bpm=bpm,
            old_pitch=member(OldPitch, old_pitch) if old_pitch else None,
        )
        return [*plan.steps] if dry_run else self._apply(plan)

    def undo(self) -> list[Step]:
        """Undo the latest tagging run that has not been undone yet."""
        return self._apply(self._plan_undo())

    def similar(
        self,
        track: TrackLike,
        filters: Filters = ALL_TRACKS,
        *,
        by: Measure | str = Measure.OVERALL,
        limit: int = 10,
        start: float | None = None,
        end: float | None = None,
        ignore_key: bool | None = None,
        all_copies: bool = False,
        per_artist: int | None = None,
    ) -> list[Neighbour]:
        """The nearest tracks, best first. `track` may be a file outside the library."""
        from indexer.library.search.query import playlist_named
        from indexer.library.search.similar import SearchOptions, find_similar

        name = None
        if filters.playlist is None and playlist_named(_wanted(track)):
            name, filters = filters.playlist_name, replace(filters, playlist_name=None)
        options = SearchOptions(
            by=member(Measure, by),
            limit=limit,
            start=start,
            end=end,
            ignore_key=ignore_key,
            all_copies=all_copies,
            per_artist=per_artist,
            playlist_name=name,
            tempo_tolerance=self._settings.tempo_tolerance,
            versions_first=self._versions_first,
        )
        wanted, filters = _wanted(track), self._resolved(filters)
        candidates = self._candidates(filters, options.by)
        return find_similar(self._database, wanted, filters, options, candidates)

    def progression(
        self, chords: str, filters: Filters = ALL_TRACKS, *, limit: int = 10
    ) -> list[Passage]:
        """The tracks that play "Am F C G" or "vi IV I V", in any key, best first."""
        from indexer.library.search.progression import find_progression

        return find_progression(self._database, chords, self._resolved(filters), limit)

    def duplicates(
        self, filters: Filters = ALL_TRACKS, *, progress: Progress = no_progress
    ) -> list[list[Track]]:
        """The groups of files that hold the same recording."""
        from indexer.library.search.duplicates import find_duplicates

        return find_duplicates(self._database, self._resolved(filters), progress)

    def cluster(
        self,
        *,
        by: ClusterMethod | str = ClusterMethod.KEY,
        k: int | None = None,
        afresh: bool = False,
        playlists: Location | None = None,
        relative_to: Location | None = None,
        progress: Progress = no_progress,
    ) -> Clustering:
        """Cluster the library and store the result. `playlists` is a folder for their playlists."""
        from indexer.library.clusters.clustering import cluster_library

        method = member(ClusterMethod, by)
        found = cluster_library(self._database, method, k, afresh=afresh, progress=progress)
        return self._with_playlists(found, playlists, relative_to)

    def clusters(
        self,
        *,
        by: ClusterMethod | str | None = None,
        playlists: Location | None = None,
        relative_to: Location | None = None,
        progress: Progress = no_progress,
    ) -> Clustering:
        """The stored clusters. By default they are those of the method that was used last."""
        from indexer.library.clusters.stored import stored_clustering

        found = stored_clustering(
            self._database, member(ClusterMethod, by) if by else None, progress
        )
        return self._with_playlists(found, playlists, relative_to)

    def show_cluster(self, cluster: int, *, progress: Progress = no_progress) -> ClusterDetails:
        """Describe the stored cluster that has this id."""
        from indexer.library.clusters.details import cluster_details

        return cluster_details(self._database, cluster, progress)

    def rename_cluster(self, cluster: int, name: str | None) -> str:
        """Name a cluster, or with None restore its automatic label. Returns its name now."""
        from indexer.library.clusters.stored import rename_cluster

        return rename_cluster(self._database, cluster, name)

    def plan(
        self,
        filters: Filters = ALL_TRACKS,
        *,
        first: TrackLike | None = None,
        last: TrackLike | None = None,
        length: int | None = None,
        keep_order: bool = False,
        minutes: float | None = None,
        seed: int | None = None,
        energy_curve: EnergyCurve | str | None = None,
    ) -> list[SetEntry]:
        """The tracks, or `length` or `minutes` of them, in the order that mixes best."""
        from indexer.library.sets.options import PlanOptions
        from indexer.library.sets.planning import plan_set

        options = PlanOptions(
            first=None if first is None else self._find(first),
            last=None if last is None else self._find(last),
            length=length,
            minutes=minutes,
            seed=seed,
            energy_curve=member(EnergyCurve, energy_curve) if energy_curve else None,
            keep_order=keep_order,
            tempo_tolerance=self._settings.tempo_tolerance,
        )
        return plan_set(self._database, self._resolved(filters), options)

    def save_set(
        self,
        file: Location,
        tracks: Iterable[Track],
        *,
        collection: Location | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write tracks in their order, as M3U or for a DJ program, by the file's extension."""
        self._save_set(Path(file), [*tracks], _path(collection), overwrite)

    def export(
        self,
        file: Location,
        filters: Filters = ALL_TRACKS,
        *,
        collection: Location | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the view `tracks` as Parquet, CSV or a DJ collection, by the file's extension."""
        self._export(Path(file), filters, _path(collection), overwrite)

    def sql(self, query: str) -> Result:
        """Run one read-only query on the view `tracks`."""
        from indexer.store.adhoc import run_select

        with self._database.read() as session:
            return run_select(session, query)

    def evaluate(
        self,
        labels: Location,
        *,
        where: Mapping[str, str] | None = None,
        methods: Collection[str] = (),
        progress: Progress = no_progress,
    ) -> Evaluation:
        """Score the methods on a table of labelled files. The index is neither read nor changed."""
        from indexer.library.evaluation.evaluate import evaluate_labels

        table = Path(labels)
        return evaluate_labels(table, self._settings, where=where, only=methods, progress=progress)

    @cached_property
    def _database(self) -> Database:
        from indexer.store.database import Database, default_path

        path = _path(self._location) or default_path()
        return Database(path, tempo_range=self._settings.tempo_range)

    def _resolved(self, filters: Filters) -> Filters:
        filters = filters.with_threshold(self._settings.threshold)
        if filters.playlist is None and filters.playlist_name is None:
            return filters
        from indexer.library.tracks.playlists import with_playlist_read

        return with_playlist_read(self._database, filters)

    def _find(self, track: TrackLike) -> Track:
        from indexer.library.tracks.lookup import find_track

        return find_track(self._database, _wanted(track))

    def _copies(self, track: Track) -> list[Track]:
        from indexer.library.tracks.copies import copies_of

        return copies_of(self._database, track)

    def _ids(self, track: Track, with_copies: bool) -> list[int]:
        return [each.id for each in (track, *(self._copies(track) if with_copies else ()))]

    def _candidates(self, filters: Filters, by: Measure) -> Candidates | None:
        """The candidates of an earlier search, if a subclass caches them."""
        return None

    def _plan_tagging(
        self,
        filters: Filters,
        progress: Progress = no_progress,
        stop: Event | None = None,
        **flags: object,
    ) -> TagPlan:
        """`flags` are fields of `TagOptions`. Where one is None, the settings decide."""
        from indexer.library.tagging.steps import TagOptions
        from indexer.library.tagging.writing import plan_tagging

        options = overridden(TagOptions.of(self._settings), flags)
        return plan_tagging(self._database, self._resolved(filters), options, progress, stop)

    def _plan_undo(self, run: int | None = None, progress: Progress = no_progress) -> UndoPlan:
        from indexer.library.tagging.undo import plan_undo

        return plan_undo(self._database, run, progress, self._settings.exclude)

    def _apply(
        self, plan: TagPlan | UndoPlan, progress: Progress = no_progress, stop: Event | None = None
    ) -> list[Step]:
        from indexer.library.tagging.undo import apply_undo
        from indexer.library.tagging.writing import TagPlan, apply_tagging

        if isinstance(plan, TagPlan):
            return apply_tagging(self._database, plan, progress, stop)
        return apply_undo(self._database, plan, progress, stop)

    def _naming(self, relative_to: Path | None = None) -> Naming:
        from indexer.formats.file_format import Naming

        return Naming(relative_to, self._settings.mpd_song_names)

    def _with_playlists(
        self, found: Clustering, folder: Location | None, relative_to: Location | None
    ) -> Clustering:
        from indexer.formats.playlist_folder import write_playlists

        if folder:
            naming = self._naming(_path(relative_to))
            write_playlists(found.clusters, found.method, Path(folder), naming)
        return found

    def _export(
        self, file: Path, filters: Filters, collection: Path | None, overwrite: bool
    ) -> ExportCounts | None:
        from indexer.library.sets.saving import SaveOptions, export

        options = SaveOptions(collection, overwrite, self._settings.notation)
        return export(self._database, self._resolved(filters), file, options)

    def _save_set(
        self,
        file: Path,
        tracks: list[Track],
        collection: Path | None,
        overwrite: bool,
        relative_to: Path | None = None,
        playlist: Path | None = None,
    ) -> ExportCounts | None:
        from indexer.library.sets.saving import SaveOptions, save_set

        options = SaveOptions(
            collection, overwrite, self._settings.notation, self._naming(relative_to)
        )
        return save_set(self._database, tracks, file, options, playlist)


def member(choices: type[Choice], name: str) -> Choice:
    """The choice with this value. Raises `UsageError`, which lists the choices."""
    try:
        return choices(name)
    except ValueError:
        raise UsageError(f"'{name}' is not one of {', '.join(choices)}") from None


def _path(location: Location | None) -> Path | None:
    return None if location is None else Path(location)


def _wanted(track: TrackLike) -> str | Path | int:
    if isinstance(track, Track):
        return track.id
    return track if isinstance(track, str | int) else Path(track)
