"""Bringing the playlists that the settings name up to date."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from indexer.errors import FileError, TonalError
from indexer.formats.file_format import Naming
from indexer.formats.playlist_folder import SAVED_QUERY, PlaylistFolder, cluster_source
from indexer.library.indexing.drives import offline_folders
from indexer.library.indexing.folders import resolve
from indexer.library.indexing.paths import is_within
from indexer.library.settings import PlaylistSettings, Settings
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store import clusters, files, moves
from indexer.store.database import Database
from indexer.store.tracks import list_tracks

Answer = Callable[[str], Sequence[Track]]
"""Gives the tracks of a saved query, or raises `TonalError`."""


@dataclass(frozen=True, slots=True)
class PlaylistReport:
    written: tuple[Path, ...]
    unchanged: tuple[Path, ...]
    removed: tuple[Path, ...]
    problems: tuple[str, ...]
    """A sentence for each playlist that was left as it was."""


@dataclass(frozen=True, slots=True)
class _Wanted:
    path: Path | None
    source: str
    title: str
    tracks: Callable[[], Sequence[Track]]


def refresh_playlists(database: Database, settings: Settings, answer: Answer) -> PlaylistReport:
    """A playlist that fails keeps its last content, and the others are written."""
    if not (chosen := settings.playlists):
        raise TonalError('the settings name no playlists; add [playlists] and folder = "PATH"')
    _require_library(database, chosen)
    naming = Naming(chosen.relative_to, settings.mpd_song_names)
    folder = PlaylistFolder(chosen.folder, naming, kept=True)
    wanted = [
        *(_of_clusters(database, folder) if chosen.clusters else ()),
        *(
            _Wanted(folder.path_of_query(name), SAVED_QUERY, name, partial(answer, query))
            for name, query in chosen.saved
        ),
    ]
    written: list[Path] = []
    unchanged: list[Path] = []
    removed, problems = [], []
    paths = {each.path for each in wanted}
    for path in (path for path, mark in folder.ours.items() if mark.is_kept and path not in paths):
        try:
            folder.remove(path)
            removed.append(path)
        except FileError as error:
            problems.append(str(error))
    titles: dict[str, _Wanted] = {}
    for each in wanted:
        try:
            if not each.path:
                raise TonalError("its name needs a letter or a digit")
            if (first := titles.setdefault(each.path.name.casefold(), each)) is not each:
                raise TonalError(f'it would share a file with "{first.title}"; rename one')
            has_changed = folder.write(each.path, each.source, each.title, each.tracks())
            (written if has_changed else unchanged).append(each.path)
        except TonalError as error:
            problems.append(f'the playlist "{each.title}" is not written: {error}')
    return PlaylistReport(tuple(written), tuple(unchanged), tuple(removed), tuple(problems))


def _require_library(database: Database, chosen: PlaylistSettings) -> None:
    """Writing into an empty mount point would make the drive look plugged in, with no music."""
    with database.read() as session:
        roots, drives = files.list_folders(session), moves.list_drives(session)
    if not roots:
        raise TonalError("the library is empty, so no playlist is touched; `tonal scan` a folder")
    if is_within(resolve(chosen.folder), offline_folders(roots, drives)):
        raise FileError(chosen.folder, "is on a drive that is offline, so no playlist is touched")


def _of_clusters(database: Database, folder: PlaylistFolder) -> Iterator[_Wanted]:
    """The clusters of the last method used. Tracks are in path order, which seldom changes."""
    with database.read() as session:
        if not (last := clusters.cluster_state(session).last):
            return
        stored, tracks = (
            clusters.list_clusters(session, last.method),
            list_tracks(session, Filters()),
        )
    members = defaultdict[int | None, list[Track]](list)
    for track in tracks:
        members[track.cluster].append(track)
    for cluster in stored:
        path = folder.path_of_cluster(last.method, cluster.id, cluster.label)
        source = cluster_source(last.method, cluster.id)
        yield _Wanted(path, source, cluster.label, members[cluster.id].copy)
