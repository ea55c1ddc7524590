"""What the command line and the page need of `Library`, beyond what is promised to programs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from indexer.library.core import Library
from indexer.library.settings import Settings
from indexer.records.filters import ALL_TRACKS, Filters
from indexer.records.track import Correction, Track

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from contextlib import AbstractContextManager
    from threading import Event

    from numpy.typing import NDArray

    from indexer.clustering.space import Floats
    from indexer.library.clusters.details import ClusterDetails
    from indexer.library.indexing.activity import DaemonState
    from indexer.library.indexing.forgetting import Forgotten
    from indexer.library.sets.editing import SetEditor
    from indexer.library.sets.planning import SetEntry
    from indexer.library.sets.refreshing import Answer, PlaylistReport
    from indexer.library.tagging.writing import TagPlan
    from indexer.library.tracks.copies import Coding
    from indexer.library.tracks.file_keys import FileKey
    from indexer.library.tracks.overview import Overview
    from indexer.library.tracks.player import NowPlaying
    from indexer.library.tracks.settling import Settler
    from indexer.progress import Progress
    from indexer.records.choices import ClusterMethod, KeyMethod
    from indexer.store.journal import TagRun


class FrontEnd(Library):
    """It separates planning from applying, and returns the details that messages need."""

    find = Library._find
    copies = Library._copies
    plan_tagging = Library._plan_tagging
    plan_undo = Library._plan_undo
    naming = Library._naming
    apply = Library._apply
    export_counted = Library._export
    save_set_counted = Library._save_set

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def path(self) -> Path:
        return self._database.path

    def follow_settings(self, read: Callable[[], Settings] | None) -> None:
        """The daemon will call `read` to see whether the settings have changed."""
        self._read_settings = read

    def watching(self, stop: Event, *, tag: bool) -> AbstractContextManager[None]:
        """Run the daemon on another thread, until `stop` is set or the block is left."""
        from indexer.library.daemon.loop import watching

        return watching(self._database, self._settings, stop, tag, self._read_settings)

    def refresh_playlists(self, answer: Answer) -> PlaylistReport:
        from indexer.library.sets.refreshing import refresh_playlists

        return refresh_playlists(self._database, self._settings, answer)

    def now_playing(self) -> NowPlaying:
        """The song that MPD is playing."""
        from indexer.library.tracks.player import now_playing

        return now_playing(self._database)

    def change_mark(self) -> str:
        """A token that changes when any track does. Reading it does not open the database."""
        return self._database.change_mark()

    def file_mark(self) -> str:
        """Like `change_mark`, but it also changes when a set does."""
        return self._database.file_mark()

    def identity(self) -> str:
        """The database's own random id. A database that is rebuilt gets a new one."""
        with self._database.read() as session:
            return str(session.values("library_identity")[0])

    @property
    def sets(self) -> SetEditor:
        from indexer.library.sets.editing import SetEditor

        return SetEditor(self._database)

    @property
    def settler(self) -> Settler:
        from indexer.library.tracks.settling import Settler

        return Settler(self._database)

    def save_backup(self, file: Path) -> tuple[list[Correction], int]:
        from indexer.library.backups import save_backup

        return save_backup(self._database, file)

    def changed_since(self, plan: TagPlan) -> set[int]:
        from indexer.library.tagging.writing import changed_since

        return changed_since(self._database, plan)

    def ids_in_sent_playlist(self, copy: Path, name: str | None) -> list[int]:
        from indexer.library.tracks.playlists import ids_in_sent_playlist

        return ids_in_sent_playlist(self._database, copy, name)

    def describe_clusters(self, method: ClusterMethod, progress: Progress) -> list[ClusterDetails]:
        from indexer.library.clusters.details import describe_clusters

        return describe_clusters(self._database, method, progress)

    def place_new_tracks(self) -> int:
        """Assign new tracks, and those whose key has changed, to the stored clusters."""
        from indexer.library.clusters.clustering import assign_new_tracks

        return assign_new_tracks(self._database)

    def activity(self) -> tuple[object, DaemonState | None]:
        """How far a running scan has come, and the daemon if one is running."""
        from indexer.library.indexing.activity import running_daemon, running_scan

        return running_scan(self._database), running_daemon(self._database)

    def keys_in(self, file: Path, method: KeyMethod) -> list[FileKey]:
        """Like `key`, but with a result for each song if the file is an album or a cue sheet."""
        from indexer.library.tracks.file_keys import song_keys

        return song_keys(file, method, self._settings) or [self.key(file, method=method)]

    def codings(self, tracks: Sequence[Track]) -> dict[int, Coding]:
        from indexer.library.tracks.copies import codings

        return codings(self._database, tracks)

    def why_none(self, filters: Filters = ALL_TRACKS) -> str:
        """What to tell a user whose filters found no track."""
        from indexer.library.tracks.lookup import why_none

        return why_none(self._database, filters)

    def forget_counted(self, folder: Path | None, *, missing: bool, dry_run: bool) -> Forgotten:
        from indexer.library.indexing.forgetting import forget

        return forget(self._database, folder, missing=missing, dry_run=dry_run)

    def tag_runs(self) -> list[TagRun]:
        """The tagging runs, newest first."""
        from indexer.library.tagging.undo import list_runs

        return list_runs(self._database)

    def require_file(self, track: Track) -> Path:
        """The path to open. Raises `FileError`, which says why, if no file is there."""
        from indexer.library.tracks.presence import require_file

        return require_file(self._database, track)

    def overview(self, filters: Filters = ALL_TRACKS) -> Overview:
        from indexer.library.tracks.overview import library_overview

        return library_overview(self._database, self._resolved(filters))

    def style_map(self, ids: NDArray[Any]) -> Floats:
        from indexer.library.tracks.overview import style_map

        return style_map(self._database, ids)

    def graded(self, tracks: Sequence[Track]) -> list[SetEntry]:
        from indexer.library.sets.planning import graded

        return graded(self._database, tracks, self._settings.tempo_tolerance)

    def set_as_bytes(self, tracks: Sequence[Track], name: str, suffix: str) -> bytes:
        """The set as the content of a file with this suffix."""
        from indexer.library.sets.saving import SaveOptions, set_as_bytes

        options = SaveOptions(notation=self._settings.notation, naming=self.naming())
        return set_as_bytes(tracks, name, suffix, options)
