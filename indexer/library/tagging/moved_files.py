"""Finding the files that a run has tagged, wherever they are now, without the cost of a scan."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event

from indexer.errors import FileError
from indexer.library.indexing.likeness import (
    MOST_COPIES,
    Likeness,
    likeliest_pairs,
    path_likeness,
)
from indexer.library.indexing.walk import Walker
from indexer.library.tagging.batches import audio_id_of
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.files import list_folders
from indexer.store.journal import NOT_UNDONE, Entry, State
from indexer.store.tracks import list_tracks
from indexer.system import host
from indexer.tags.release_1_0 import read_change
from indexer.tags.writing import open_track

_SIZE_STEP = 1024  # bytes; more than a key, a comment and copied names add


@dataclass(frozen=True, slots=True)
class _File:
    path: Path
    audio_id: str
    stat: FileStat
    digest: str
    marks: frozenset[int]


def relocated(database: Database, entries: Sequence[Entry], exclude: Sequence[str]) -> list[Entry]:
    """The entries of one run, each with the path that its file has now, if that can be found.

    Copies of one recording may have had different keys. So they are told apart by their content,
    whichever track a scan has assigned each one to.
    """
    groups = _with_other_copies(database, entries)
    lost = [group for group in groups if not all(_exists(entry.path) for entry in group)]
    strays = _unindexed_files(database, [entry for group in lost for entry in group], exclude)
    found: dict[int, Path] = {}
    for group in groups:
        if (others := strays.get(group[0].audio_id, [])) or len(group) > 1:
            found |= _paths_of(group, others)
    return [replace(entry, path=found.get(entry.track_id, entry.path)) for entry in entries]


def _with_other_copies(database: Database, entries: Sequence[Entry]) -> list[list[Entry]]:
    """For each recording, the entries, and the last entry of every other file that has it."""
    with database.read() as session:
        audio_ids = [entry.audio_id for entry in entries]
        every = journal.list_entries(session, NOT_UNDONE, audio_ids=audio_ids)
    every.sort(key=lambda entry: entry.state != State.SUPERSEDED)
    groups: defaultdict[str, dict[int, Entry]] = defaultdict(dict)
    for entry in (*every, *entries):
        groups[entry.audio_id][entry.track_id] = entry
    return [[*group.values()] for group in groups.values()]


def _unindexed_files(
    database: Database, entries: Sequence[Entry], exclude: Sequence[str]
) -> dict[str, list[Path]]:
    """Unindexed files with an entry's name or inode, or nearly its size, grouped by audio id."""
    if not entries:
        return {}
    clues: set[tuple[str, object]] = {("name", entry.path.name) for entry in entries}
    for stat in filter(None, (entry.stat for entry in entries)):
        clues.add(("inode", stat.inode))
        # After a crash, the index has the size before tagging.
        clues |= {("size", stat.size // _SIZE_STEP + near) for near in (-1, 0, 1)}
    with database.read() as session:
        folders = list_folders(session)
        known = {track.path for track in list_tracks(session, Filters())}
    known |= {entry.path for entry in entries}
    found: defaultdict[str, list[Path]] = defaultdict(list)
    listed = map(Path, Walker(folders, exclude, Event()).walk(folders).files)
    for path in (path for path in listed if path not in known):
        with suppress(OSError, FileError):
            stat = FileStat.of(host.stat(path))
            own = {("name", path.name), ("inode", stat.inode), ("size", stat.size // _SIZE_STEP)}
            if own & clues:
                found[audio_id_of(path)].append(path)
    return found


def _paths_of(group: Sequence[Entry], strays: Sequence[Path]) -> dict[int, Path]:
    if len(group) + len(strays) > MOST_COPIES:
        return {}  # There are too many to compare, so they wait for a scan.
    files = {file.path: file for file in _read(group, strays)}
    changes = {entry.track_id: read_change(entry.change) for entry in group}
    digests = {i: change.patch.digest for i, change in changes.items() if change.patch}

    def likeness(entry: Entry, file: _File) -> Likeness | None:
        if file.digest in digests.values() and file.digest != digests.get(entry.track_id):
            return None
        marks, stat = frozenset(changes[entry.track_id].marks), entry.stat
        has_not_moved = file.path == entry.path == entry.first_path
        return (
            has_not_moved and entry.state != State.SUPERSEDED,
            has_not_moved,
            file.digest == digests.get(entry.track_id),
            len(marks & file.marks) / len(marks | file.marks) if marks else not file.marks,
            bool(stat and stat.mtime_ns == file.stat.mtime_ns),
            file.path == entry.path,
            *path_likeness(entry.path, file.path)[1:],
            bool(stat and stat.inode == file.stat.inode),  # A deleted file's is soon reused.
        )

    pairs = likeliest_pairs(group, files.values(), likeness)
    paths = {entry.track_id: file.path for entry, file in pairs}
    # If another copy has moved to an entry's path, the entry gets a path where no file is now.
    vacant = [entry.path for entry in group if not _exists(entry.path)]
    for entry in group:
        if entry.track_id not in paths and entry.path in files and vacant:
            paths[entry.track_id] = vacant.pop()
    return paths


def _read(group: Sequence[Entry], strays: Sequence[Path]) -> Iterator[_File]:
    for path in dict.fromkeys([*(entry.path for entry in group), *strays]):
        with suppress(FileError), open_track(path) as file:
            stat, marks = FileStat.of(file.status), frozenset(file.marks())
            yield _File(path, group[0].audio_id, stat, file.digest(), marks)


def _exists(path: Path) -> bool:
    return os.path.exists(host.long_path(path))
