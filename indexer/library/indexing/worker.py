"""The worker process: reads files, so that a decoder's crash or hang costs nothing else.

It takes pickled jobs on standard input. It answers with None once it is ready and whenever it
advances, and with an `Outcome` for each job.
"""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING

from indexer.runtime import tune_worker
from indexer.system import host

if TYPE_CHECKING:
    from indexer.library.indexing.jobs import Job, Outcome

_HEARTBEAT_SECONDS = 0.25


def _read_jobs(jobs: "SimpleQueue[Job]") -> None:
    """Standard input closes when the parent dies, however it dies. We then stop at once."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def main() -> None:
    tune_worker()
    from indexer.kernels.kernel import is_loading  # these load NumPy, so they must come second
    from indexer.library.indexing.reading import perform

    host.end_with_parent()  # which reaches even a worker that is stuck holding the GIL
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nothing that a library prints may reach the pipe
    jobs: SimpleQueue[Job] = SimpleQueue()
    threading.Thread(target=_read_jobs, args=(jobs,), daemon=True).start()
    last_answer, answering = 0.0, threading.Lock()

    def answer(outcome: "Outcome | None") -> None:
        nonlocal last_answer
        try:
            with answering:
                pickle.dump(outcome, answers)
                answers.flush()
        except OSError:
            os._exit(0)
        last_answer = time.monotonic()

    def heartbeat() -> None:
        if time.monotonic() - last_answer > _HEARTBEAT_SECONDS:
            answer(None)

    def beat_while_compiling() -> None:
        """Or a file would be blamed for the silence."""
        while True:
            time.sleep(_HEARTBEAT_SECONDS)
            if is_loading():
                answer(None)

    threading.Thread(target=beat_while_compiling, daemon=True).start()
    answer(None)
    while True:
        answer(perform(jobs.get(), heartbeat))


if __name__ == "__main__":
    main()
