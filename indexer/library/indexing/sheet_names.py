"""Noticing that the cue sheets of a folder have changed, without opening any."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from indexer.formats import cue_sheets
from indexer.system import host


def is_sheet_name(name: str) -> bool:
    return name[-4:].lower() == cue_sheets.SUFFIX and not os.path.basename(name).startswith("._")


def sheets_digest(entries: Iterable[os.DirEntry[str]]) -> str | None:
    """A digest of the names, sizes and times of a folder's cue sheets. None if it has none."""
    found = []
    for entry in entries:
        if is_sheet_name(entry.name):
            with suppress(OSError):
                status = entry.stat()
                found.append((entry.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return hashlib.sha256(ascii(sorted(found)).encode()).hexdigest()[:16] if found else None


def sheets_in(folder: Path) -> str | None:
    try:
        with os.scandir(host.long_path(folder)) as entries:
            return sheets_digest(entries)
    except OSError:
        return None
