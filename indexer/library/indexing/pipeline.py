"""From changed files to the index: hands them to the workers, and stores results in batches."""

import logging
import time
from dataclasses import dataclass, replace
from pathlib import Path

from indexer.library.analysis.registry import MEASURED
from indexer.library.indexing.changes import Changes
from indexer.library.indexing.comparison import Differences
from indexer.library.indexing.jobs import FileResult, Outcome, ReadJob, WorkerLost
from indexer.library.indexing.joining import join_same_files
from indexer.library.indexing.pool import WorkerPool
from indexer.library.indexing.reader_revision import reader_version
from indexer.library.indexing.storing import store_batch
from indexer.library.settings import Settings
from indexer.records.files import FileStat
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.store.files import FailedFile
from indexer.system import host
from indexer.text import counted

log = logging.getLogger(__name__)

_LARGEST_BATCH = 200  # keeps a write, and so any other command's wait, to a few tenths of a second
# The first tracks should show up soon. But even a small write costs a third as much as analysing a
# track, so each later batch waits twice as long, up to a limit.
_FIRST_BATCH_SECONDS = 4
_TICK = 0.1
_LAST = 0  # the priority of what only lacks a feature; every round of changes has a lower one


@dataclass(frozen=True, slots=True)
class _Queued:
    priority: int
    found_ns: int
    sheets: str | None
    """The `sheets_digest` of its folder, as it was last seen."""


class Pipeline:
    """A file that may be a known track has its audio hashed first, and is decoded only if not.

    Nothing is lost if a write fails: the batch stays, and the next `advance` tries it again.
    """

    def __init__(
        self, database: Database, settings: Settings, *, batch_seconds: float = 15
    ) -> None:
        """`batch_seconds` is the longest that an answer waits to be stored, and a kill can lose."""
        self._database, self._settings, self._batch_seconds = database, settings, batch_seconds
        self._pool = WorkerPool[ReadJob](settings)
        self._queued: dict[Path, _Queued] = {}  # every file that is on its way
        self._audio_ids: dict[Path, str] = {}
        self._batch: list[tuple[ReadJob, Outcome]] = []
        self._stored_at = time.monotonic()
        self._patience = min(_FIRST_BATCH_SECONDS, batch_seconds)
        self._round = 0
        self.unsettled: set[Path] = set()
        """Files that need another look, as a rule because they changed on their way."""

    @property
    def queued(self) -> int:
        return len(self._queued)

    @property
    def unread(self) -> int:
        """The queued files that still need a worker."""
        return self.queued - sum(bool(job.decode or job.known_audio) for job, _ in self._batch)

    def close(self) -> None:
        self._pool.close()

    def take(self, found: Differences, *, full: bool = False) -> Changes:
        """Record what is gone, and queue what has changed ahead of any older backlog."""
        self._record(found)
        for path in found.changed.keys() & self._queued.keys():  # a sheet may follow its audio
            self._queued[path] = replace(
                self._queued[path], sheets=found.sheets.get(str(path.parent))
            )
        new = {path: stat for path, stat in found.changed.items() if path not in self._queued}
        if new:
            with self._database.read() as session:
                familiar = files.resembling_files(session, new)
            self._round -= 1
            backlog = {p: a for p, a in found.known_audio.items() if a.lacking and p in new}
            if lacking := {name for audio in backlog.values() for name in audio.lacking}:
                log.warning(
                    "measuring the %s of %s, which reads their audio once; you may stop at any "
                    "time, and the next scan goes on from there",
                    " and ".join(f.title or f.name for f in MEASURED if f.name in lacking),
                    counted(len(backlog), "track"),
                )
            # Moved files go first, so that a track is claimed by its own file and not by a copy.
            for path in sorted(new, key=lambda path: not familiar.get(path)):
                priority = _LAST if path in backlog else self._round
                sheets = found.sheets.get(str(path.parent))
                self._queued[path] = _Queued(priority, found.time_ns, sheets)
                # Any file may be one that has just gone, renamed and retagged on its way.
                decode = full or not (path in familiar or found.gone)
                job = ReadJob(
                    path, new[path], decode, self._settings, sheets, found.known_audio.get(path)
                )
                self._pool.submit(job, priority)
        return Changes(missing=found.gone, failed=found.unreadable)

    def advance(self) -> Changes:
        """Wait a moment for the workers, and store a batch if one is due."""
        self._batch += self._pool.collect(_TICK if len(self._batch) < self.queued else 0)
        waited = time.monotonic() - self._stored_at
        if len(self._batch) >= min(self.queued, _LARGEST_BATCH) or waited > self._patience:
            return self.store()
        return Changes()

    def store(self) -> Changes:
        """Store one batch of what the workers have answered so far."""
        batch = self._batch[:_LARGEST_BATCH]
        if not batch:
            return Changes()
        jobs = {job.path: job for job, _ in batch}
        settled = {
            job.path: _as_result(job, out)
            for job, out in batch
            if job.sheets == self._queued[job.path].sheets and _is_unchanged(job)
        }
        results = [self._dated(each) for each in settled.values() if isinstance(each, FileResult)]
        failed = [each for each in settled.values() if isinstance(each, FailedFile)]
        self._audio_ids.update((each.file.path, each.file.audio_id) for each in results)
        with self._database.write() as session:
            stored = store_batch(session, results, failed, audio_ids=self._audio_ids)
        del self._batch[: len(batch)]
        self._stored_at = time.monotonic()
        self._patience = min(2 * self._patience, self._batch_seconds)
        self.unsettled.update(jobs.keys() - settled.keys(), stored.unchecked)
        for path in stored.undecoded:  # ahead of further hashing, while the system has it cached
            job = replace(jobs.pop(path), decode=True, known_audio=None)
            self._pool.submit(job, self._queued[path].priority - 0.5)
        for path in jobs:
            del self._queued[path]
            self._audio_ids.pop(path, None)
        return stored.changes

    def _record(self, found: Differences) -> None:
        failures = found.unreadable or found.outdated_failures
        if found.gone or found.same_files or failures or found.drives is not None:
            with self._database.write() as session:
                files.mark_missing(session, found.gone)
                join_same_files(session, found.same_files)
                files.save_failures(session, found.unreadable, over=found.outdated_failures)
                if found.drives is not None:
                    moves.save_drives(session, found.drives)

    def _dated(self, result: FileResult) -> FileResult:
        found_ns, version = self._queued[result.file.path].found_ns, reader_version(self._settings)
        return replace(result, file=replace(result.file, found_ns=found_ns, reader_version=version))


def _as_result(job: ReadJob, outcome: Outcome) -> Outcome:
    if isinstance(outcome, WorkerLost):
        event = (
            "hung on this file"
            if outcome.hung
            else f"crashed on this file (status {outcome.status})"
        )
        return FailedFile(job.path, job.stat, f"the decoder {event}")
    return outcome


def _is_unchanged(job: ReadJob) -> bool:
    try:
        return FileStat.of(host.stat(job.path)) == job.stat
    except OSError:
        return False
