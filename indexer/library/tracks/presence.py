"""Whether a track's file can be reached now, and if not, why."""

import os
from pathlib import Path

from indexer.errors import FileError
from indexer.library.indexing.paths import is_within
from indexer.library.indexing.status import library_status
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.system import host


def require_file(database: Database, track: Track) -> Path:
    """The path to open. Raises `FileError` if no file is there."""
    path = Path(host.long_path(track.path))
    if not track.missing and os.path.isfile(path):
        return path
    for folder in library_status(database).offline:
        if is_within(track.path, [folder]):
            raise FileError(track.path, f"it is offline; plug in the drive of {folder}")
    raise FileError(track.path, "its file is missing; if it has moved, run `tonal scan`")
