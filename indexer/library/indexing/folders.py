"""The folders that make up the library. Each is stored under its real path, without links."""

import os
from collections.abc import Iterable
from pathlib import Path

from indexer.errors import FileError, TonalError
from indexer.library.indexing.joining import join_same_files
from indexer.library.indexing.paths import outermost
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.system import host


def resolve(folder: Path) -> Path:
    return host.real_path(os.path.expanduser(folder))


def remembered_folders(database: Database) -> list[Path]:
    with database.read() as session:
        return files.list_folders(session)


def follow_folders(database: Database, roots: list[Path]) -> list[Path]:
    """Store the new real path of each of `roots` that has one. Returns the library's folders.

    A folder's real path changes when a link takes its place, or its name changes case.
    """
    # A folder of another system is not absolute here, and leads nowhere.
    real = {root: resolve(root) for root in roots if root.is_absolute()}
    renamed = {old: new for old, new in real.items() if str(old) != str(new) and new.is_dir()}
    if not renamed:
        return roots
    with database.write() as session:
        roots = files.list_folders(session)
        for old in renamed.keys() & roots:  # another process may have been quicker
            join_same_files(session, moves.rename_folder(session, old, renamed[old]))
        roots = outermost(renamed.get(root, root) for root in roots)
        files.save_folders(session, roots)
    return roots


def remember_folders(
    database: Database, named: Iterable[Path], configured: Iterable[Path]
) -> tuple[list[Path], list[Path]]:
    """Add folders to the library. Returns the folders to scan now, and all of its folders.

    With no `named` folders, those `configured` in the settings are added, and all are scanned.
    """
    known = follow_folders(database, remembered_folders(database))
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
