"""Work in a process of its own, which gives its memory back and can be stopped at any moment.

Clustering 100,000 tracks takes more memory than all the rest of the server.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from indexer.errors import TonalError
from indexer.library.front_end import FrontEnd
from indexer.progress import Progress, no_progress
from indexer.system.children import start_module

T = TypeVar("T")
Job = Callable[[FrontEnd, Progress], T]
"""A job must be picklable, and safe to kill at any moment."""


class Child:
    """It runs one job at a time."""

    def __init__(self, library: FrontEnd) -> None:
        self._library = library
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: Job[T], progress: Progress = no_progress) -> T:
        """Raises the job's own `TonalError`, or one that says that it was stopped."""
        with start_module(__name__) as process:
            self._process, orders, answers = process, process.stdin, process.stdout
            assert orders
            assert answers
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                with orders:
                    pickle.dump((self._library.path, self._library.settings, job), orders)
                while (message := pickle.load(answers))[0] == "progress":
                    progress(*message[1])
                if message[0] == "error":
                    raise message[1]
                result: T = message[1]
                return result
        raise TonalError("the work was stopped before it ended")

    def stop(self) -> None:
        if self._process:
            self._process.kill()


def _work() -> None:
    def send(kind: str, content: Any) -> None:
        sys.stdout.buffer.write(pickle.dumps((kind, content)))  # whole, as threads may call this
        sys.stdout.flush()

    path, settings, job = pickle.load(sys.stdin.buffer)
    try:
        send("result", job(FrontEnd(path, settings=settings), lambda *done: send("progress", done)))
    except TonalError as error:
        send("error", error)


if __name__ == "__main__":
    with suppress(BrokenPipeError):  # the server has gone
        _work()
