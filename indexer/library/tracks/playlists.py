"""The library's tracks that a playlist names."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from indexer.errors import UsageError
from indexer.formats.registry import playlist_entries
from indexer.library.tracks.locator import Locator
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id
from indexer.system.folders import expanded
from indexer.text import counted

log = logging.getLogger(__name__)

_NAMED = 20  # of the entries that are not in the library


def tracks_of_playlist(database: Database, playlist: Path, name: str | None = None) -> list[Track]:
    """The playlist's tracks in order, each once. Entries not in the library get a warning."""
    ids = _ids_of(database, playlist, name)
    with database.read() as session:
        tracks = tracks_by_id(session, ids)
    return [tracks[i] for i in ids if i in tracks]


def with_playlist_read(database: Database, filters: Filters) -> Filters:
    """The filters as the store takes them, with `ids` for a `playlist`."""
    if filters.playlist is None:
        raise UsageError("--playlist-name needs --playlist FILE, the collection that has it")
    ids = _ids_of(database, Path(filters.playlist), filters.playlist_name)
    allowed = {*(ids if filters.ids is None else filters.ids)}
    return replace(filters, ids=tuple(i for i in ids if i in allowed))


def ids_in_sent_playlist(database: Database, copy: Path, name: str | None) -> list[int]:
    """The tracks of a playlist that a browser has sent. Its paths are never looked up on disk."""
    return _ids_of(database, copy, name, on_disk=False)


def _ids_of(
    database: Database, playlist: Path, name: str | None, *, on_disk: bool = True
) -> list[int]:
    entries = playlist_entries(playlist, name)
    with database.read() as session:
        locator = Locator(session, on_disk=on_disk)
    folder = Path(os.path.abspath(expanded(playlist))).parent
    found = [locator.find(entry.paths, folder, entry.start) for entry in entries]
    if not entries:
        log.warning("%s lists no files", playlist if name is None else f'{playlist}: "{name}"')
    if moved := {i for each in found if each and not each.in_place for i in each.ids}:
        tracks = counted(len(moved), "track")
        log.warning("%s: found %s in another folder, by the end of the path", playlist, tracks)
    absent = [entry.text for entry, track in zip(entries, found, strict=True) if track is None]
    if absent:
        _warn_of(playlist, absent, len(entries))
    return [*dict.fromkeys(i for each in found if each for i in each.ids)]


def _warn_of(playlist: Path, absent: Sequence[str], total: int) -> None:
    verb = "is" if len(absent) == 1 else "are"
    log.warning("%s: %d of %d entries %s not in the library:", playlist, len(absent), total, verb)
    for text in absent[:_NAMED]:
        log.warning("  %s", text)
    if len(absent) > _NAMED:
        log.warning("  and %d more", len(absent) - _NAMED)
