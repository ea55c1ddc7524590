"""Finding tagged files that have moved since the last scan, without the cost of a scan."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from indexer.errors import FileError
from indexer.library.tagging.batches import audio_id_of
from indexer.store.database import Database
from indexer.store.files import list_folders
from indexer.store.journal import Entry
from indexer.store.records import Filters
from indexer.store.tracks import list_tracks
from indexer.tags.leftovers import is_leftover

_SIZE_STEP = 1024  # bytes; more than a key and a comment add


def relocated(database: Database, entries: Sequence[Entry]) -> list[Entry]:
    """The entries, with a new path for each whose file is elsewhere in the remembered folders.

    A file that the index does not know is a candidate if it has the lost one's name or inode, or
    nearly its size. Its audio decides.
    """
    lost_by_clue: defaultdict[tuple[str, object], list[Entry]] = defaultdict(list)
    for entry in entries:
        if not os.path.exists(entry.path):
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
    for path in (path for path in _files_in(folders) if path not in indexed):
        with suppress(OSError, FileError):
            status = path.stat()
            size = status.st_size // _SIZE_STEP
            clues = (("inode", status.st_ino), ("name", path.name), ("size", size))
            lost = [
                e for clue in clues for e in lost_by_clue.get(clue, ()) if e.track_id not in found
            ]
            audio_id = audio_id_of(path) if lost else None
            if match := next((entry for entry in lost if entry.audio_id == audio_id), None):
                found[match.track_id] = path
    return [replace(entry, path=found.get(entry.track_id, entry.path)) for entry in entries]


def _files_in(folders: Iterable[Path]) -> Iterator[Path]:
    for root in folders:
        for folder, _, names in os.walk(root):
            yield from (Path(folder, name) for name in names if not is_leftover(name))
