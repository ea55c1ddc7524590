"""`forget`: taking tracks out of the index. No file is touched."""

import os
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import FileError
from indexer.library.indexing.drives import offline_folders
from indexer.library.indexing.folders import follow_folders, remembered_folders, resolve
from indexer.library.indexing.joining import Pair, as_join, pairs_on_forgetting
from indexer.library.indexing.paths import is_within
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.system.folders import expanded


@dataclass(frozen=True, slots=True)
class Forgotten:
    """What leaves the index, in numbers of tracks."""

    tracks: int = 0
    carried_over: int = 0
    """Those whose history passes to a copy. `corrected` and `tagged` count only the others."""
    corrected: int = 0
    tagged: int = 0
    """Those with a tag that `undo` can take back only while the file stays where it is."""
    comes_back: bool = False
    """Whether the folder lies inside one that is still remembered, so that a scan finds it."""


def forget(
    database: Database, folder: Path | None = None, *, missing: bool = False, dry_run: bool = False
) -> Forgotten:
    """Remove a folder's tracks, or the missing ones, with their corrections."""
    roots = follow_folders(database, remembered_folders(database))
    under = folder and _in_library(folder, roots)
    if not roots:
        return Forgotten()
    with database.read() if dry_run else database.write() as session:
        outcome, pairs = _plan(session, under, missing)
        if not dry_run:
            moves.join_tracks(session, [*map(as_join, pairs)])
            files.forget_tracks(session, under=under, missing=missing)
            if under:
                _drop_folder(session, under)
    return outcome


def _in_library(folder: Path, roots: list[Path]) -> Path:
    """The folder as the index spells it.

    That is as typed if it is from another system, or else its real path, or else its absolute path
    if it is a link inside the library.
    """
    if folder in roots:
        return folder
    for path in (resolve(folder), Path(os.path.abspath(expanded(folder)))):
        if is_within(path, roots) or any(path in root.parents for root in roots):
            return path
    raise FileError(resolve(folder), "not a folder of the library; `tonal status` lists those")


def _plan(session: Session, under: Path | None, missing: bool) -> tuple[Forgotten, list[Pair]]:
    roots = files.list_folders(session)
    offline = offline_folders(roots, moves.list_drives(session))
    pairs = pairs_on_forgetting(session, [under] if under else [], missing=missing, offline=offline)
    rows = files.tracks_to_forget(session, under=under, missing=missing)
    carried = {track.id for track, _ in pairs}
    lost = [row for row in rows if row["id"] not in carried]
    return Forgotten(
        tracks=sum(row["tracks"] for row in rows),
        carried_over=sum(row["tracks"] for row in rows if row["id"] in carried),
        corrected=sum(row["corrected"] for row in lost),
        tagged=sum(row["tagged"] for row in lost),
        comes_back=bool(under and under.is_dir() and any(root in under.parents for root in roots)),
    ), pairs


def _drop_folder(session: Session, folder: Path) -> None:
    roots, drives = files.list_folders(session), moves.list_drives(session)
    files.save_folders(session, [root for root in roots if not is_within(root, [folder])])
    moves.save_drives(session, [each for each in drives if not is_within(each.path, [folder])])
