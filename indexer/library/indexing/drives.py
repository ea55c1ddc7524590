"""Telling a drive that is unplugged from a folder whose music has been taken out."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from indexer.library.indexing.paths import is_within, outermost
from indexer.records.files import FileStat
from indexer.store.moves import Drive
from indexer.system import host

# What a desktop leaves in a folder that it has merely shown.
_DESKTOP_FILES = frozenset({".DS_Store", "desktop.ini", "Thumbs.db", ".directory"})


def offline_folders(roots: Sequence[Path], drives: Iterable[Drive]) -> list[Path]:
    """The roots that are absent or empty, and the drives inside the others that are unplugged."""
    inner = (drive for drive in drives if is_within(drive.path, roots))
    unplugged = (drive.path for drive in inner if _is_unplugged(drive))
    return outermost([*(root for root in roots if not _holds_anything(root)), *unplugged])


def emptied_folders(offline: Sequence[Path], drives: Iterable[Drive]) -> list[Path]:
    """The offline folders that are empty but have their old inode, so no drive was unplugged."""
    known = (drive for drive in drives if drive.path in offline)
    return [d.path for d in known if _holds_anything(d.path) is False and _as_now(d.path) == d]


def updated_drives(known: Sequence[Drive], seen: Iterable[Path]) -> list[Drive]:
    """`known`, with a fresh record for each folder in `seen` that is not empty.

    A folder that has vanished is dropped, unless it was a mount point.
    """
    drives = {drive.path: drive for drive in known}
    for path in seen:
        if _holds_anything(path) and (drive := _as_now(path)):
            drives[path] = drive
        elif path in drives and not drives[path].is_mount and not _as_now(path):
            del drives[path]
    return [*drives.values()]


def _is_unplugged(drive: Drive) -> bool:
    """Desktops remove the mount point with the drive. Other systems leave it, empty."""
    if _holds_anything(drive.path):
        return False
    now = _as_now(drive.path)
    return drive.is_mount if now is None else now != drive


def _holds_anything(folder: Path) -> bool | None:
    """None if it cannot be listed."""
    try:
        with os.scandir(host.long_path(folder)) as entries:
            return any(entry.name not in _DESKTOP_FILES for entry in entries)
    except OSError:
        return None


def _as_now(folder: Path) -> Drive | None:
    try:
        status, above = host.stat(folder), host.stat(folder.parent)
    except OSError:
        return None
    return Drive(folder, FileStat.of(status).inode, status.st_dev != above.st_dev)
