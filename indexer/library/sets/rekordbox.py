"""Handing keys, tempos, clusters and sets to Rekordbox."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import FileError
from indexer.formats.output import is_same_file, replace_file
from indexer.formats.rekordbox import Collection, Listed, is_foreign_collection
from indexer.library.tracks.locator import Locator
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.store.tracks import cluster_labels, list_tracks
from indexer.system.folders import expanded
from indexer.theory.notation import Notation, read_key

_SAME_LENGTH = 3  # seconds; Rekordbox rounds down, and decoders differ over padding

_Playlist = tuple[str, Sequence[Track]]


@dataclass(frozen=True, slots=True, kw_only=True)
class RekordboxOptions:
    collection: Path | None = None
    """The user's own export, of which a changed copy is written."""
    overwrite: bool = False
    """Replace its keys and tempos too, and not only fill the empty ones."""
    notation: Notation = Notation.STANDARD


@dataclass(slots=True)
class Exported:
    """How many of each."""

    listed: int = 0
    """Tracks of the user's collection."""
    matched: int = 0
    """Those of them that are among ours."""
    keys: int = 0
    """Filled in or replaced there, as are `tempos`."""
    tempos: int = 0
    differing: int = 0
    """Keys and tempos there that are not ours, and stay."""
    gridded: int = 0
    """Tempos there that stay even with `overwrite`, since the track's beat grid states them too."""
    added: int = 0
    playlists: int = 0


def export_library(
    database: Database, filters: Filters, file: Path, options: RekordboxOptions
) -> Exported:
    """With a playlist for each cluster. No track is added to the user's own collection."""
    with database.read() as session:
        tracks, labels = list_tracks(session, filters), cluster_labels(session)
    members = defaultdict(list)
    for track in sorted(tracks, key=lambda track: track.tempo or 0):
        members[track.cluster].append(track)
    playlists = [(f"{i:02} {label}", members[i]) for i, label in sorted(labels.items())]
    if filters.playlist:
        playlists.insert(0, (Path(filters.playlist).stem, tracks))
    return _write(database, tracks, playlists, file, options, add=options.collection is None)


def export_set(
    database: Database, tracks: Sequence[Track], file: Path, options: RekordboxOptions
) -> Exported:
    """As a playlist named after the file. Tracks that the user's collection lacks are added."""
    return _write(database, tracks, [(file.stem, tracks)], file, options, add=True)


def set_as_xml(tracks: Sequence[Track], name: str, notation: Notation) -> bytes:
    """A new collection of just these tracks, with one playlist."""
    collection = Collection(notation=notation)
    return collection.to_bytes([(name, [*map(collection.add_track, tracks)])])


def _write(
    database: Database,
    tracks: Sequence[Track],
    playlists: Iterable[_Playlist],
    file: Path,
    options: RekordboxOptions,
    *,
    add: bool,
) -> Exported:
    _require_replaceable(file, options.collection)
    collection = Collection(options.collection, options.notation)
    counts = Exported(listed=len(collection.tracks))
    ids: dict[int, str] = {}
    for listed, track in _matches(database, collection, tracks, options.collection):
        ids.setdefault(track.id, listed.id)
        _fill(collection, listed, track, counts, overwrite=options.overwrite)
    for track in (track for track in tracks if add and track.id not in ids):
        ids[track.id] = collection.add_track(track)
        counts.added += 1
    named = [(name, [ids[t.id] for t in some if ids.get(t.id)]) for name, some in playlists]
    named = [(name, members) for name, members in named if members]
    counts.playlists = len(named)
    replace_file(file, collection.to_bytes(named))
    return counts


def _require_replaceable(file: Path, original: Path | None) -> None:
    if is_same_file(file, original):
        raise FileError(file, "is the collection itself, which is never changed; name a new file")
    if is_foreign_collection(file):
        raise FileError(
            file, "is an export of Rekordbox's; name a new file, and give this one as --collection"
        )


def _matches(
    database: Database, collection: Collection, tracks: Sequence[Track], path: Path | None
) -> Iterable[tuple[Listed, Track]]:
    """A track that is found at another place must also have the same length."""
    if path is None:
        return
    locator, ours = Locator(database), {track.id: track for track in tracks}
    folder = Path(os.path.abspath(expanded(path))).parent
    for listed in collection.tracks:
        found = locator.find(listed.paths, folder)
        if found and (track := ours.get(found.id)):
            is_as_long = not listed.seconds or abs(listed.seconds - track.duration) <= _SAME_LENGTH
            if found.in_place or is_as_long:
                yield listed, track


def _fill(
    collection: Collection, listed: Listed, track: Track, counts: Exported, *, overwrite: bool
) -> None:
    counts.matched += 1
    if track.key and read_key(listed.tonality) != track.key:
        if overwrite or not listed.tonality:
            collection.set_key(listed, track.key)
            counts.keys += 1
        else:
            counts.differing += 1
    if track.tempo and round(listed.bpm, 2) != round(track.tempo, 2):
        if listed.has_grid and (overwrite or not listed.bpm):
            counts.gridded += abs(listed.bpm - track.tempo) > 0.5
        elif overwrite or not listed.bpm:
            collection.set_tempo(listed, track.tempo)
            counts.tempos += 1
        else:
            counts.differing += abs(listed.bpm - track.tempo) > 0.5
