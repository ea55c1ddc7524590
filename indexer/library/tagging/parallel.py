"""Making and checking the changed copies of files on all cores, and putting them in place in turn.

Threads will do: the time goes into reading, hashing, writing and flushing, outside Python's lock.
"""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from threading import Event
from typing import TypeVar

from indexer.errors import FileError
from indexer.system import host
from indexer.tags.replacing import Replacement
from indexer.tags.writing import NoRoomError

# One more than the cores, since one is mostly waiting for the disk. More than this many would
# only make a hard disk seek.
_MOST_THREADS = 4

Job = TypeVar("Job")
Result = TypeVar("Result")


def in_parallel(
    work: Callable[[Job], Result], jobs: Sequence[Job], stop: Event | None
) -> list[tuple[Job, Result | FileError]]:
    """Each job with its result. Jobs that had not begun when `stop` was set are left out."""

    def begin(job: Job) -> tuple[Job, Result | FileError] | None:
        return None if stop and stop.is_set() else (job, _attempt(work, job))

    with ThreadPoolExecutor(_threads()) as pool:
        return [*filter(None, pool.map(begin, jobs))]


def copies(
    make: Callable[[Job], Replacement], jobs: Sequence[Job], stop: Event | None
) -> Generator[tuple[Job, Replacement | FileError], None, None]:
    """Each job with its finished copy, until `stop` is set. Close this to delete those made ahead.

    A file for which there was no room beside the other copies is tried again at the end, alone.
    """
    crowded_out: list[Job] = []
    with closing(_made_ahead(make, jobs, stop, _threads())) as made:
        for job, copy in made:
            if isinstance(copy, NoRoomError):
                crowded_out.append(job)
            else:
                yield job, copy
    yield from _made_ahead(make, crowded_out, stop, 0)


def _made_ahead(
    make: Callable[[Job], Replacement], jobs: Sequence[Job], stop: Event | None, ahead: int
) -> Generator[tuple[Job, Replacement | FileError], None, None]:
    pending: deque[Future[Replacement | FileError]] = deque()
    with ThreadPoolExecutor(max(ahead, 1)) as pool:
        try:
            for index, job in enumerate(jobs):
                if stop and stop.is_set():
                    return
                for later in jobs[index + len(pending) : index + ahead + 1]:
                    pending.append(pool.submit(_attempt, make, later))
                yield job, pending[0].result()
                pending.popleft()
        finally:
            for future in [future for future in pending if not future.cancel()]:
                if not future.exception() and isinstance(copy := future.result(), Replacement):
                    copy.discard()


def _attempt(work: Callable[[Job], Result], job: Job) -> Result | FileError:
    try:
        return work(job)
    except FileError as error:
        return error


def _threads() -> int:
    return min(host.usable_cores() + 1, _MOST_THREADS)
