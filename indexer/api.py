"""The Python API: `Library`, with a method for each command. Import its names from `indexer`."""

from collections.abc import Callable
from pathlib import Path
from threading import Event

from indexer.detection.chords import TimedChord
from indexer.errors import (
    DatabaseError,
    FileError,
    NoSuchPlaylistError,
    NoSuchTrackError,
    TonalError,
    UsageError,
)
from indexer.library import core
from indexer.library.backups import LoadReport
from indexer.library.clusters.details import ClusterDetails
from indexer.library.clusters.result import Cluster, Clustering
from indexer.library.core import Location
from indexer.library.evaluation.evaluate import Evaluation
from indexer.library.front_end import FrontEnd
from indexer.library.indexing.scanning import ScanReport
from indexer.library.indexing.status import LibraryStatus
from indexer.library.search.progression import Passage
from indexer.library.search.similar import Neighbour
from indexer.library.sets.planning import SetEntry
from indexer.library.sets.refreshing import PlaylistReport
from indexer.library.settings import PlaylistSettings, Settings
from indexer.library.tagging.steps import Step
from indexer.library.tracks.details import TrackDetails
from indexer.library.tracks.file_keys import FileKey
from indexer.records.choices import ClusterMethod, EnergyCurve, KeyMethod, Measure, OldPitch
from indexer.records.filters import ALL_TRACKS, Filters
from indexer.records.results import Result
from indexer.records.track import Correction, SortField, Track
from indexer.theory.chords import Chord
from indexer.theory.keys import Key, Mode
from indexer.theory.notation import Notation, format_key, parse_key
from indexer.theory.scales import Scale
from indexer.theory.tempo import TempoRange

__all__ = [
    "Chord", "Cluster", "ClusterDetails", "ClusterMethod", "Clustering", "Correction",
    "DatabaseError", "EnergyCurve", "Evaluation", "FileError", "FileKey", "Filters", "Key",
    "KeyMethod", "Library", "LibraryStatus", "LoadReport", "Measure", "Mode", "Neighbour",
    "NoSuchPlaylistError", "NoSuchTrackError", "Notation", "OldPitch", "Passage", "PlaylistReport",
    "PlaylistSettings", "Result", "Scale", "ScanReport", "SetEntry", "Settings", "SortField",
    "Step", "TimedChord", "TonalError", "Track", "TrackDetails", "UsageError", "detect_key",
    "format_key", "parse_key",
]  # fmt: skip


def detect_key(
    file: Location,
    *,
    method: KeyMethod | str = KeyMethod.MODEL,
    tempo_range: TempoRange | None = None,
) -> FileKey:
    """The key and the tempo of any audio file. It needs no database."""
    return core.Library(settings=Settings(tempo_range=tempo_range)).key(file, method=method)


class Library(core.Library):
    """An index. It keeps nothing open, so it needs no closing and works beside the daemon.

    Without arguments it has the command line's database and settings. Errors are `TonalError`s.
    """

    def __init__(
        self, database: Location | None = None, *, settings: Settings | None = None
    ) -> None:
        super().__init__(database, settings=settings)
        self._location = self._database.path  # as it is now, whatever folder becomes current

    @classmethod
    def demo(cls, folder: Location) -> "Library":
        """Compose the demo's music in a new or empty folder, and index it there."""
        from indexer.cli.demo.album import record_album

        music, database = record_album(Path(folder))
        library = cls(database, settings=Settings())
        library.scan(music)
        return library

    def playlists(self) -> PlaylistReport:
        """Write the playlists that the settings name."""
        from indexer.cli.saved_queries import SavedQueries

        return SavedQueries(FrontEnd(self._location, settings=self._settings)).refresh()

    def report(self, file: Location, filters: Filters = ALL_TRACKS) -> int:
        """Write the page of `tonal report`. Returns how many tracks it has."""
        from indexer.web.report import write_report

        return write_report(FrontEnd(self._location, settings=self._settings), Path(file), filters)

    def serve(
        self, *, stop: Event, port: int | None = None, announce: Callable[[str], object] = print
    ) -> None:
        """Serve the page until `stop` is set. `announce` is given its address."""
        from indexer.web.server.running import serve

        serve(FrontEnd(self._location, settings=self._settings), port, announce, stop)
