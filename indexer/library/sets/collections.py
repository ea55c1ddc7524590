"""Handing keys, tempos and playlists to a DJ program, in a copy of its collection or a new one."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.formats.file_format import Collection, CollectionTrack
from indexer.library.tracks.locator import Locator
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.system.folders import expanded
from indexer.text import counted
from indexer.theory.notation import read_key

log = logging.getLogger(__name__)

_SAME_LENGTH = 3  # seconds; Rekordbox rounds down, and decoders differ over padding


@dataclass(slots=True)
class ExportCounts:
    """The counts that an export reports."""

    listed: int = 0
    """Tracks in the user's collection."""
    matched: int = 0
    """How many of those are among the exported tracks."""
    keys: int = 0
    """Keys that were filled in or replaced. `tempos` counts likewise."""
    tempos: int = 0
    differing: int = 0
    """Keys and tempos that differ from ours, and were kept for lack of `overwrite`."""
    gridded: int = 0
    """Tempos that differ, and were kept because the track's beat grid states them too."""
    added: int = 0
    playlists: int = 0
    locked: int = 0
    """Tracks that differ, and were kept because the user has locked their analysis."""


def fill_collection(
    database: Database,
    collection: Collection,
    tracks: Sequence[Track],
    playlists: Iterable[tuple[str, Sequence[Track]]],
    *,
    original: Path | None,
    overwrite: bool,
    to_add: Callable[[list[Track]], list[Track]],
) -> tuple[bytes, ExportCounts]:
    """`original` is the collection's file. `to_add` picks which of the absent tracks to add."""
    counts = ExportCounts(listed=len(collection.tracks))
    matches = [*_matches(database, collection, tracks, original)]
    for listed, track, _ in matches:
        _fill(collection, listed, track, counts, overwrite=overwrite)
    # If a track has several entries, playlists get the first one whose path is the track's own.
    in_place = {track.id: listed.id for listed, track, is_here in matches[::-1] if is_here}
    ids = {track.id: listed.id for listed, track, _ in matches[::-1]} | in_place
    for track in to_add([*{t.id: t for t in tracks if t.id not in ids}.values()]):
        ids[track.id] = collection.add_track(track)
        counts.added += 1
    if counts.added and matches and not in_place:
        log.warning(
            "the paths in %s are not those of this computer; relocate the %s added to it",
            original,
            counted(counts.added, "track"),
        )
    named = [(name, [ids[t.id] for t in some if ids.get(t.id)]) for name, some in playlists]
    named = [(name, members) for name, members in named if members]
    counts.playlists = len(named)
    return collection.to_bytes(named), counts


def _matches(
    database: Database, collection: Collection, tracks: Sequence[Track], path: Path | None
) -> Iterable[tuple[CollectionTrack, Track, bool]]:
    """Each entry with its track, and whether their paths are the same.

    An entry that matches only by the end of its path must also have the track's length.
    """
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
                yield listed, track, found.in_place


def _fill(
    collection: Collection,
    listed: CollectionTrack,
    track: Track,
    counts: ExportCounts,
    *,
    overwrite: bool,
) -> None:
    counts.matched += 1
    key = track.key if read_key(listed.tonality) != track.key else None
    tempo = track.tempo if round(listed.bpm, 2) != round(track.tempo or 0, 2) else None
    is_far = bool(tempo and abs(listed.bpm - tempo) > 0.5)
    if listed.is_locked:
        counts.locked += bool(key or is_far)
        return
    if tempo and listed.has_grid:
        counts.gridded += is_far
    elif tempo and listed.bpm and not overwrite:
        counts.differing += is_far
    elif tempo:
        collection.set_tempo(listed, tempo)
        counts.tempos += 1
    if key and listed.tonality and not overwrite:
        counts.differing += 1
    elif key:
        collection.set_key(listed, key)
        counts.keys += 1
