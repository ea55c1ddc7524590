"""From changed files to the index: hands them to the workers, and stores results in batches."""

import time
from pathlib import Path

from indexer.library.indexing.comparison import Differences
from indexer.library.indexing.jobs import FileResult, Job, Outcome
from indexer.library.indexing.pool import WorkerPool
from indexer.library.indexing.storing import Changes, store_batch
from indexer.library.settings import Settings
from indexer.store import files
from indexer.store.database import Database
from indexer.store.files import FailedFile
from indexer.store.records import Stamp
from indexer.system import host

_LARGEST_BATCH = 200  # keeps a write, and so any other command's wait, to a few tenths of a second
_TICK = 0.1


class Pipeline:
    """A file that may be a known track has its audio hashed first, and is decoded only if not.

    Nothing is lost if a write fails: the batch stays, and the next `advance` tries it again.
    """

    def __init__(self, database: Database, settings: Settings, *, batch_seconds: float = 4) -> None:
        """`batch_seconds` is how long an answer waits to be stored: the most that a kill loses."""
        self._database, self._batch_seconds = database, batch_seconds
        self._pool = WorkerPool(settings.jobs or host.usable_cores(), settings.decoder_timeout)
        self._priorities: dict[Path, int] = {}  # of every file that is on its way
        self._audio_ids: dict[Path, str] = {}
        self._batch: list[tuple[Job, Outcome]] = []
        self._stored_at = time.monotonic()
        self._round = 0
        self.unsettled: set[Path] = set()
        """Files that changed on their way, and need another look."""

    @property
    def queued(self) -> int:
        return len(self._priorities)

    @property
    def unread(self) -> int:
        """The queued files that still need a worker."""
        return self.queued - sum(job.decode for job, _ in self._batch)

    def close(self) -> None:
        self._pool.close()

    def take(self, found: Differences, *, full: bool = False) -> Changes:
        """Record what is gone, and queue what has changed ahead of any older backlog."""
        changes = Changes(missing=found.gone, failed=found.unreadable)
        if found.gone or found.unreadable or found.outdated_failures:
            with self._database.write() as session:
                files.mark_missing(session, found.gone)
                files.save_failures(session, found.unreadable, over=found.outdated_failures)
        new = {path: stamp for path, stamp in found.changed.items() if path not in self._priorities}
        if new:
            with self._database.read() as session:
                inodes = files.known_inodes(session)
            self._round -= 1
            # Moved files go first, so that a track is claimed by its own file and not by a copy.
            for path in sorted(new, key=lambda path: new[path].inode not in inodes):
                self._priorities[path] = self._round
                self._pool.submit(Job(path, new[path], decode=full or not inodes), self._round)
        return changes

    def advance(self) -> Changes:
        """Wait a moment for the workers, and store a batch if one is due."""
        self._batch += self._pool.collect(_TICK if len(self._batch) < self.queued else 0)
        waited = time.monotonic() - self._stored_at
        if len(self._batch) >= min(self.queued, _LARGEST_BATCH) or waited > self._batch_seconds:
            return self.store()
        return Changes()

    def store(self) -> Changes:
        """Store one batch of what the workers have answered so far."""
        batch = self._batch[:_LARGEST_BATCH]
        if not batch:
            return Changes()
        settled = {job.path: outcome for job, outcome in batch if _is_unchanged(job)}
        results = [each for each in settled.values() if isinstance(each, FileResult)]
        failed = [each for each in settled.values() if isinstance(each, FailedFile)]
        self._audio_ids.update((each.file.path, each.file.audio_id) for each in results)
        with self._database.write() as session:
            changes, undecoded = store_batch(session, results, failed, audio_ids=self._audio_ids)
        del self._batch[: len(batch)]
        self._stored_at = time.monotonic()
        self.unsettled.update(job.path for job, _ in batch if job.path not in settled)
        for file in undecoded:  # ahead of further hashing, while the system still has it cached
            self._pool.submit(Job(file.path, file.stamp, True), self._priorities[file.path] - 0.5)
        for path in {job.path for job, _ in batch}.difference(file.path for file in undecoded):
            del self._priorities[path]
            self._audio_ids.pop(path, None)
        return changes


def _is_unchanged(job: Job) -> bool:
    try:
        return Stamp.of(host.stat(job.path)) == job.stamp
    except OSError:
        return False
