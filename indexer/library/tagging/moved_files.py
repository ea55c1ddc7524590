"""Finding tagged files that have moved since the last scan, without the cost of a scan."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event

from indexer.errors import FileError
from indexer.library.indexing.walk import Walker
from indexer.library.tagging.batches import audio_id_of
from indexer.store.database import Database
from indexer.store.files import list_folders
from indexer.store.journal import Entry
from indexer.store.records import Filters, Stamp
from indexer.store.tracks import list_tracks
from indexer.system import host

_SIZE_STEP = 1024  # bytes; more than a key, a comment and copied names add


def relocated(database: Database, entries: Sequence[Entry], exclude: Sequence[str]) -> list[Entry]:
    """The entries, with a new path for each whose file is elsewhere in the remembered folders.

    A file that the index does not know is a candidate if it has the lost one's name or inode, or
    nearly its size. Its audio decides.
    """
    lost_by_clue: defaultdict[tuple[str, object], list[Entry]] = defaultdict(list)
    for entry in entries:
        if not os.path.exists(host.long_path(entry.path)):
            lost_by_clue["name", entry.path.name].append(entry)
            if entry.stamp:
                for near in (-1, 0, 1):  # After a crash, the index has the size before tagging.
                    lost_by_clue["size", entry.stamp.size // _SIZE_STEP + near].append(entry)
                lost_by_clue["inode", entry.stamp.inode].append(entry)
    if not lost_by_clue:
        return list(entries)
    with database.read() as session:
        folders = list_folders(session)
        indexed = {track.path for track in list_tracks(session, Filters())}
    found: dict[int, Path] = {}
    listed = map(Path, Walker(folders, exclude, Event()).walk(folders).files)
    for path in (path for path in listed if path not in indexed):
        with suppress(OSError, FileError):
            stamp = Stamp.of(host.stat(path))
            clues = (
                ("inode", stamp.inode),
                ("name", path.name),
                ("size", stamp.size // _SIZE_STEP),
            )
            lost = [
                e for clue in clues for e in lost_by_clue.get(clue, ()) if e.track_id not in found
            ]
            audio_id = audio_id_of(path) if lost else None
            if match := next((entry for entry in lost if entry.audio_id == audio_id), None):
                found[match.track_id] = path
    return [replace(entry, path=found.get(entry.track_id, entry.path)) for entry in entries]
