"""Handing keys, tempos and playlists to a DJ program, in a copy of its collection or a new one."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.formats.file_format import Collection, Listed
from indexer.library.tracks.locator import Locator
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.system.folders import expanded
from indexer.theory.notation import read_key

_SAME_LENGTH = 3  # seconds; Rekordbox rounds down, and decoders differ over padding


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


def fill_collection(
    database: Database,
    collection: Collection,
    tracks: Sequence[Track],
    playlists: Iterable[tuple[str, Sequence[Track]]],
    *,
    original: Path | None,
    overwrite: bool,
    add: bool,
) -> tuple[bytes, Exported]:
    """`original` is the file that it is from. With `add`, it gains the tracks that it lacks."""
    counts = Exported(listed=len(collection.tracks))
    ids: dict[int, str] = {}
    for listed, track in _matches(database, collection, tracks, original):
        ids.setdefault(track.id, listed.id)
        _fill(collection, listed, track, counts, overwrite=overwrite)
    for track in (track for track in tracks if add and track.id not in ids):
        ids[track.id] = collection.add_track(track)
        counts.added += 1
    named = [(name, [ids[t.id] for t in some if ids.get(t.id)]) for name, some in playlists]
    named = [(name, members) for name, members in named if members]
    counts.playlists = len(named)
    return collection.to_bytes(named), counts


def _matches(
    database: Database, collection: Collection, tracks: Sequence[Track], path: Path | None
) -> Iterable[tuple[Listed, Track]]:
    """A track that is found at another place must also have the same length."""
    if path is None:
        return
    with database.read() as session:
        locator = Locator(session)
    ours = {track.id: track for track in tracks}
    folder = Path(os.path.abspath(expanded(path))).parent
    for listed in collection.tracks:
        found = locator.find(listed.paths, folder)
        if found and (track := ours.get(found.ids[0])):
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
