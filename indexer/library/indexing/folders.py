"""The folders that make up the library."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from indexer.errors import FileError, TonalError
from indexer.store import files
from indexer.store.database import Database

_MOST_SCOPES = 16  # each costs the query of the index one more comparison for every track
# What a desktop leaves in a folder that it has merely shown.
_DESKTOP_FILES = frozenset({".DS_Store", "desktop.ini", "Thumbs.db", ".directory"})


def resolve(folder: Path) -> Path:
    return Path(os.path.realpath(os.path.expanduser(folder)))


def is_within(path: Path, folders: Iterable[Path]) -> bool:
    return any(map(path.is_relative_to, folders))


def outermost(paths: Iterable[Path]) -> list[Path]:
    """Without repeats, and without any that lies inside another."""
    distinct = set(paths)
    return sorted(path for path in distinct if distinct.isdisjoint(path.parents))


def is_offline(folder: Path) -> bool:
    """Absent or wholly empty, as when its drive is unplugged."""
    try:
        with os.scandir(folder) as entries:
            return all(entry.name in _DESKTOP_FILES for entry in entries)
    except OSError:
        return True


def remembered_folders(database: Database) -> list[Path]:
    with database.read() as session:
        return files.list_folders(session)


def remember_folders(
    database: Database, named: Iterable[Path], configured: Iterable[Path]
) -> tuple[list[Path], list[Path]]:
    """Add folders to the library. Returns those to work on now, and all that it has.

    The work is on the `named` folders, or else on all, with those `configured` in the settings.
    """
    known = remembered_folders(database)
    wanted = [*map(resolve, named)]
    for folder in wanted:
        if not folder.is_dir() and folder not in known:
            cause = "this is a file; name its folder"
            raise FileError(folder, cause if folder.exists() else "no such folder; check the path")
    added = wanted or [*map(resolve, configured)]
    roots = outermost([*known, *added])
    if not roots:
        raise TonalError("the library has no folders yet; name one, as in `tonal scan ~/Music`")
    if roots != sorted(known):
        with database.write() as session:
            roots = outermost([*files.list_folders(session), *added])
            files.save_folders(session, roots)
    return outermost(wanted) or roots, roots


def forget(database: Database, folder: Path | None = None, *, missing: bool = False) -> int:
    """Remove a folder's tracks, or the missing ones, with their corrections. Returns how many."""
    under = folder and resolve(folder)
    known = remembered_folders(database)
    if under and not is_within(under, known) and all(under not in root.parents for root in known):
        raise FileError(under, "not a folder of the library; `tonal status` lists those")
    if not known:
        return 0
    with database.write() as session:
        if under:
            kept = [root for root in files.list_folders(session) if not root.is_relative_to(under)]
            files.save_folders(session, kept)
        return files.forget_tracks(session, under=under, missing=missing)


def covering_paths(paths: Sequence[Path], roots: Sequence[Path]) -> list[Path]:
    """A few paths that cover all of `paths`, by putting folders in place of their contents."""
    scopes = outermost(paths)
    while len(scopes) > _MOST_SCOPES and (inner := set(scopes).difference(roots)):
        deepest = max(len(path.parts) for path in inner)
        scopes = outermost(
            path.parent if path in inner and len(path.parts) == deepest else path for path in scopes
        )
    return scopes
