"""Worker processes that can be lost one at a time.

The standard library's pools cannot time out one task, and one dead worker breaks them all.
"""

import itertools
import math
import pickle
import subprocess
import threading
import time
from contextlib import suppress
from queue import Empty, PriorityQueue, Queue
from typing import Generic, TypeVar

from indexer.errors import TonalError
from indexer.library.indexing.jobs import Job, Outcome, WorkerLost
from indexer.library.settings import Settings
from indexer.system import host
from indexer.system.children import start_module

AnyJob = TypeVar("AnyJob", bound=Job)

_IDLE_SECONDS = 60  # then a worker gives its memory back
_STARTING_SECONDS = 180  # it takes one or two as a rule
_LOST = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class _Worker:
    """One process, started when it is first needed and again after it is lost."""

    def __init__(self, timeout: float) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._timeout = timeout
        # The seconds that are left until the next heartbeat is due, and until the outcome is.
        self._until_heartbeat = self._until_outcome = math.inf
        self._is_starting = self._hung = False
        self.closed = False

    def perform(self, job: Job) -> Outcome:
        self._hung = False
        # Try twice: the first worker may have been killed for lack of memory, and not by the file.
        for _ in range(2):
            with suppress(*_LOST):
                return self._send(job)
            status = self.stop()
            if self._hung or self.closed:
                break
        if not self._is_starting:
            return WorkerLost(self._hung, status)
        event = "hung" if self._hung else "failed"
        return TonalError(
            f"a worker process {event} while it was loading; free some memory, or reinstall tonal"
        )

    def kill_if_hung(self, elapsed: float) -> None:
        self._until_heartbeat -= elapsed
        self._until_outcome -= elapsed
        if min(self._until_heartbeat, self._until_outcome) < 0:
            self._hung = True
            self.kill()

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
        try:
            process = self._process or self._start()
            assert process.stdin
            assert process.stdout
            self._is_starting, self._until_heartbeat = False, self._timeout
            self._until_outcome = job.timeouts_allowed * self._timeout
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while True:
                answer: Outcome | None = pickle.load(process.stdout)
                if answer is not None:
                    return answer
                self._until_heartbeat = self._timeout
        finally:
            self._until_heartbeat = self._until_outcome = math.inf

    def _start(self) -> subprocess.Popen[bytes]:
        self._is_starting, self._until_heartbeat = True, max(self._timeout, _STARTING_SECONDS)
        self._process = process = start_module("indexer.library.indexing.worker")
        assert process.stdout
        if self.closed:  # The pool closed just now, and found no process to kill.
            raise EOFError
        pickle.load(process.stdout)
        return process


class WorkerPool(Generic[AnyJob]):
    """Runs jobs, the lowest priority first. A worker that is silent or never ends is killed."""

    def __init__(self, settings: Settings) -> None:
        self._jobs = PriorityQueue[tuple[float, int, AnyJob | None]]()
        self._order = itertools.count()
        # A SimpleQueue waits for ever if a signal's handler ends after the timeout has passed.
        self._done = Queue[tuple[AnyJob, Outcome]]()
        self._checked = time.monotonic()
        self.size = settings.jobs or host.usable_cores()
        self._workers = [_Worker(settings.decoder_timeout) for _ in range(self.size)]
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
            worker.kill_if_hung(elapsed)

    def _serve(self, worker: _Worker) -> None:
        while not worker.closed:
            try:
                job = self._jobs.get(timeout=_IDLE_SECONDS)[-1]
            except Empty:
                worker.stop()
                continue
            if job:
                self._done.put((job, worker.perform(job)))
        worker.stop()
