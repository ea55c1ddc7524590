"""`tag` and `undo` change files in batches, one process at a time, and recover from a crash.

A batch is noted in the journal, its files are replaced with the database closed, and the results
are stored. A lock is held throughout, so an entry that is under way when the lock is free was cut
off, and a temporary copy in its folder can be deleted.
"""

import logging
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event
from typing import TypeVar

from indexer.errors import DatabaseError, FileError
from indexer.records.files import FileStat
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.journal import Entry, FileState, State
from indexer.store.locks import lock_file
from indexer.tags.leftovers import clear_leftovers
from indexer.tags.release_1_0 import read_change
from indexer.tags.replacing import Replacement
from indexer.tags.writing import OpenTrack, file_errors, open_track

log = logging.getLogger(__name__)

# A few seconds of copying: much longer than opening the database, but a short wait for others.
_BATCH_FILES = 200
_BATCH_BYTES = 500 * 2**20
_RETRY = 0.02
_WARN_AFTER = 2.0  # seconds

Job = TypeVar("Job")


class StoppedWaitingError(Exception):
    """The run was told to stop while another held the lock."""


@dataclass(slots=True)
class Results:
    """What has become of the files of one batch."""

    states: list[tuple[Entry, State | None]] = field(default_factory=list)
    file_states: dict[int, FileState] = field(default_factory=dict)

    def note(self, entry: Entry, state: State | None, seen: FileState | None = None) -> None:
        self.states.append((entry, state))
        if seen:
            self.file_states[entry.track_id] = seen

    def store(self, database: Database) -> None:
        if self.states:
            with database.write() as session:
                journal.set_states(session, self.states)
                journal.save_file_states(session, self.file_states)


def batches(jobs: Sequence[Job], size_of: Callable[[Job], int]) -> Iterator[Sequence[Job]]:
    start = size = 0
    for end, job in enumerate(jobs, start=1):
        size += size_of(job)
        if end == len(jobs) or end - start == _BATCH_FILES or size >= _BATCH_BYTES:
            if start:
                time.sleep(2 * _RETRY)  # A process that is waiting for the lock can take it now.
            yield jobs[start:end]
            start, size = end, 0


@contextmanager
def locked_batch(database: Database, stop: Event | None) -> Iterator[Results]:
    """Hold the lock for one batch, and store its results, also if it is interrupted."""
    results = Results()
    with _lock(database, stop):
        _settle(database)  # The last holder may have been killed while we waited.
        try:
            yield results
        except BaseException:
            with suppress(DatabaseError):  # The journal is enough for the next run to go by.
                results.store(database)
                _settle(database)
            raise
        results.store(database)


def recover(database: Database, files: Iterable[Path], stop: Event | None) -> None:
    """Finish the bookkeeping of any run that was cut off, and clear leftovers beside `files`."""
    if database.exists():
        with _lock(database, stop):
            _settle(database)
            _clear_beside(files)


def require_same_audio(track: OpenTrack, stat: FileStat | None, audio_id: str) -> None:
    """Raise if another recording has taken the file's place since the last scan."""
    if FileStat.of(track.status) != stat and audio_id_of(track.path) != audio_id:
        raise FileError(track.path, "it holds other audio than when it was scanned; scan again")


def audio_id_of(path: Path) -> str:
    from indexer.audio.decoding import identify

    return identify(path)


def put_in_place(
    copy: Replacement | FileError, indexed: FileStat | None, *, keep_mtime: bool
) -> FileState:
    """Replace a file with its copy, or raise.

    If the file had changed since it was indexed, the state has no ctime, so that a scan reads it.
    """
    if isinstance(copy, FileError):
        raise copy
    with file_errors(copy.path):
        stat = FileStat.of(copy.replace(keep_mtime=keep_mtime))
    is_known = FileStat.of(copy.opened_as) == indexed
    return FileState(copy.key_text, copy.bpm, stat if is_known else replace(stat, ctime_ns=0))


@contextmanager
def _lock(database: Database, stop: Event | None) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            lock = stack.enter_context(lock_file(database.beside("tagging")))
            warn_at = time.monotonic() + _WARN_AFTER
            while not lock.try_lock():
                if stop and stop.is_set():
                    raise StoppedWaitingError
                if time.monotonic() > warn_at:
                    log.warning("waiting for another tonal to finish tagging or undoing")
                    warn_at = math.inf
                time.sleep(_RETRY)
        except OSError as error:
            raise DatabaseError(
                f"no journal can be kept beside {database.path} ({error.strerror}), so no file "
                "is changed; make that folder writable"
            ) from error
        yield


def _settle(database: Database) -> None:
    """Check in each file whether its interrupted change was made. Unreachable files wait."""
    with database.read() as session:
        entries = journal.list_entries(session, (State.WRITING, State.UNDOING))
    results = Results()
    for entry in entries:
        with suppress(FileError), open_track(entry.path) as track:
            require_same_audio(track, entry.stat, entry.audio_id)
            stands = track.reversal_of(read_change(entry.change)).fields
            state = State.WRITTEN if stands else _state_if_absent(entry, track)
            untouched = FileStat.of(track.status) == entry.stat
            results.note(
                entry,
                state,
                FileState(track.key_text, track.bpm, entry.stat if untouched else None),
            )
    _clear_beside(entry.path for entry in entries)
    results.store(database)


def _state_if_absent(entry: Entry, track: OpenTrack) -> State | None:
    """An entry is dropped only if it is certain that its change was never made."""
    is_as_before = (track.key_text, track.bpm) == (entry.old_text, entry.old_bpm)
    if not is_as_before:
        return State.SUPERSEDED
    return State.UNDONE if entry.state == State.UNDOING else None


def _clear_beside(files: Iterable[Path]) -> None:
    targets = (os.path.realpath(path) if os.path.islink(path) else path for path in files)
    for folder in {os.path.dirname(target) for target in targets}:
        clear_leftovers(Path(folder))
