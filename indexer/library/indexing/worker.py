"""The worker process: reads files, so that a decoder's crash or hang costs nothing else.

It takes pickled jobs on standard input. It answers each with an `Outcome`, and meanwhile with None
as a heartbeat. Only the thread that does the work answers, so a worker that is stuck falls silent.
"""

import os
import pickle
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, BinaryIO

from indexer.runtime import tune_worker
from indexer.system import host

if TYPE_CHECKING:
    from indexer.library.indexing.jobs import Job, Outcome

_HEARTBEAT_SECONDS = 0.25


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move standard input and output to descriptors that no library knows of.

    Nothing that a library prints may reach the answers. And on Windows, a library such as OpenBLAS
    asks about standard input as it loads, which blocks for as long as a thread is reading that.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return pipes


def _read_jobs(pipe: BinaryIO, jobs: "SimpleQueue[Job]") -> None:
    """The pipe closes when the parent dies, however it dies. We then stop at once."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(pipe))
    os._exit(0)


def main() -> None:
    requests, answers = _take_pipes()
    tune_worker()
    from indexer.library.indexing.reading import perform  # which loads NumPy, so it comes second

    host.end_with_parent()  # which reaches even a worker that is stuck holding the GIL
    jobs: SimpleQueue[Job] = SimpleQueue()
    threading.Thread(target=_read_jobs, args=(requests, jobs), daemon=True).start()
    last_answer = 0.0

    def answer(message: "Outcome | None") -> None:
        nonlocal last_answer
        try:
            pickle.dump(message, answers)
            answers.flush()
        except OSError:
            os._exit(0)
        last_answer = time.monotonic()

    def heartbeat() -> None:
        if time.monotonic() - last_answer > _HEARTBEAT_SECONDS:
            answer(None)

    answer(None)
    while True:
        answer(perform(jobs.get(), heartbeat))


if __name__ == "__main__":
    main()
