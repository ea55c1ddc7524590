"""Worker processes that can be lost one at a time.

The standard library's pools cannot time out one task, and one dead worker breaks them all.
"""

import itertools
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, PriorityQueue, SimpleQueue
from typing import Generic, TypeVar

from indexer.errors import TonalError
from indexer.library.indexing.jobs import Job, Lost, Outcome
from indexer.library.settings import Settings
from indexer.system import host

AnyJob = TypeVar("AnyJob", bound=Job)

_IDLE_SECONDS = 60  # then a worker gives its memory back
_LOST = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class _Worker:
    """One process, started when it is first needed and again after it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self.busy = False
        self.silent_seconds = 0.0
        self.hung = False
        self.closed = False

    def perform(self, job: Job) -> Outcome:
        self.hung = False
        # Twice, since a first death may be no fault of the file's: the system may want memory.
        for _ in range(2):
            with suppress(*_LOST):
                return self._send(job)
            status = self.stop()
            if self.hung:
                break
        return Lost(self.hung, status)

    def kill(self) -> None:
        if process := self._process:
            process.kill()

    def stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.returncode

    def _send(self, job: Job) -> Outcome:
        process = self._process or self._start()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            outcome: Outcome | None = None
            while outcome is None:
                self.silent_seconds, self.busy = 0, True
                outcome = pickle.load(process.stdout)
            return outcome
        finally:
            self.busy = False

    def _start(self) -> subprocess.Popen[bytes]:
        for _ in range(3):
            if self.closed:
                break
            with suppress(*_LOST):
                self._process = process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "indexer.library.indexing.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                    # Ctrl-C is for the parent alone, which then stops its workers in good order.
                    **host.worker_options(),
                )
                assert process.stdout
                if not self.closed:
                    pickle.load(process.stdout)
                    return process
            self.stop()
        raise TonalError("a worker process would not start; free some memory, or reinstall tonal")


class WorkerPool(Generic[AnyJob]):
    """Runs jobs, the lowest priority first. A worker that stays silent is killed."""

    def __init__(self, settings: Settings) -> None:
        self._timeout = settings.decoder_timeout
        self._jobs = PriorityQueue[tuple[float, int, AnyJob | None]]()
        self._order = itertools.count()
        self._done = SimpleQueue[tuple[AnyJob, Outcome | TonalError]]()
        self._checked = time.monotonic()
        self._workers = [_Worker() for _ in range(settings.jobs or host.usable_cores())]
        self.size = len(self._workers)
        self._threads = [
            threading.Thread(target=self._serve, args=(worker,), daemon=True)
            for worker in self._workers
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, job: AnyJob, priority: float) -> None:
        self._jobs.put((priority, next(self._order), job))

    def collect(self, wait: float) -> list[tuple[AnyJob, Outcome]]:
        """The jobs that are done, after waiting up to `wait` seconds for the first."""
        self._kill_hung()
        done: list[tuple[AnyJob, Outcome]] = []
        with suppress(Empty):
            while True:
                job, outcome = self._done.get(timeout=0 if done else wait)
                if isinstance(outcome, TonalError):
                    raise outcome
                done.append((job, outcome))
        return done

    def close(self) -> None:
        for worker in self._workers:
            worker.closed = True
            worker.kill()
            self._jobs.put((float("-inf"), next(self._order), None))
        for thread in self._threads:
            thread.join(1)

    def _kill_hung(self) -> None:
        # A long gap between checks means that we were suspended or kept waiting, not the worker.
        now = time.monotonic()
        elapsed, self._checked = min(now - self._checked, 0.5), now
        for worker in self._workers:
            worker.silent_seconds += elapsed
            if worker.busy and worker.silent_seconds > self._timeout:
                worker.hung = True
                worker.kill()

    def _serve(self, worker: _Worker) -> None:
        while not worker.closed:
            try:
                job = self._jobs.get(timeout=_IDLE_SECONDS)[-1]
            except Empty:
                worker.stop()
                continue
            if job:
                try:
                    self._done.put((job, worker.perform(job)))
                except TonalError as error:
                    self._done.put((job, error))
        worker.stop()
