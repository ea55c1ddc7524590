"""The worker process: reads files, so that a decoder's crash or hang costs nothing else.

It takes pickled jobs on standard input. It answers with None once it is ready and whenever it
advances, and with an `Outcome` for each job.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue

from indexer.errors import FileError, UnreadableFileError
from indexer.features.extraction import identify
from indexer.library.indexing.analysis import analyse
from indexer.library.indexing.jobs import Job, Outcome, Reading
from indexer.store.analyses import pack_frames
from indexer.store.files import FailedFile
from indexer.store.records import FileRecord
from indexer.tags.reading import read_tags

_PULSE_SECONDS = 0.25
_PR_SET_PDEATHSIG = 1


def perform(job: Job, pulse: Callable[[], None]) -> Outcome:
    try:
        return _read(job, pulse)
    except FileError as error:
        return FailedFile(job.path, job.stamp, error.cause, isinstance(error, UnreadableFileError))
    except Exception as error:  # a fault of ours or of a library, which must not end the scan
        return FailedFile(job.path, job.stamp, f"analysis failed: {error!r}")


def _read(job: Job, pulse: Callable[[], None]) -> Reading:
    analysis = analyse(job.path, pulse) if job.decode else None
    audio_id = analysis.audio_id if analysis else identify(job.path, pulse)
    tags = read_tags(job.path)
    file = FileRecord(
        path=job.path,
        stamp=job.stamp,
        audio_id=audio_id,
        duration=analysis.duration if analysis else 0,
        artist=tags.artist,
        title=tags.title,
        album=tags.album,
        genre=tags.genre,
        bpm=tags.bpm,
        tag_text=tags.key_text,
        tagged_key=tags.key,
    )
    if analysis is None:
        return Reading(file)
    return Reading(file, analysis.features, pack_frames(analysis.frames))


def _listen(jobs: SimpleQueue[Job]) -> None:
    """Standard input closes when the parent dies, however it dies. We then stop at once."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def main() -> None:
    if sys.platform == "linux":  # this reaches even a worker that is stuck holding the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nothing that a library prints may reach the pipe
    jobs = SimpleQueue[Job]()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    last_answer = 0.0

    def answer(outcome: Outcome | None) -> None:
        nonlocal last_answer
        try:
            pickle.dump(outcome, answers)
            answers.flush()
        except OSError:
            os._exit(0)
        last_answer = time.monotonic()

    def pulse() -> None:
        if time.monotonic() - last_answer > _PULSE_SECONDS:
            answer(None)

    answer(None)
    while True:
        answer(perform(jobs.get(), pulse))


if __name__ == "__main__":
    main()
