"""Settings of the whole process: thread counts, garbage collection and malloc.

Only the command line and the workers call these. A program that imports tonal keeps its own.
"""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_THREAD_COUNTS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_OBJECTS_A_COLLECTION = 100_000  # we make many objects and few cycles; Python's default is 700
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # options of glibc's mallopt


@contextmanager
def tuned_for_command() -> Iterator[None]:
    """Enter this before NumPy is imported, and leave it as the process ends."""
    # Our matrices are small: BLAS threads would only slow the start and compete with the workers.
    for variable in _THREAD_COUNTS:
        os.environ.setdefault(variable, "1")
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    try:
        yield
    finally:
        gc.freeze()  # spares the exit a last collection, which is long once NumPy is loaded


def tune_worker() -> None:
    """Call this before NumPy is imported."""
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    keep_freed_memory(64)  # all that one track takes, which the next will need again


def keep_freed_memory(megabytes: int = 32) -> None:
    """Stop glibc from returning large arrays to the system, since fresh pages are slow to get."""
    _tune_malloc({_M_TRIM_THRESHOLD: megabytes << 20, _M_MMAP_THRESHOLD: 8 << 20})


def share_freed_memory() -> None:
    """Let any thread reuse what another has freed. By default glibc keeps a pool for each."""
    _tune_malloc({_M_ARENA_MAX: 1})


def _tune_malloc(options: dict[int, int]) -> None:
    import ctypes

    with suppress(OSError):  # another C library
        for option, value in options.items():
            ctypes.CDLL("libc.so.6").mallopt(option, value)
