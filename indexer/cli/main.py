"""The entry point: sets up the process, and is the one place that prints errors."""

import gc
import io
import logging
import os
import sys
from importlib import import_module

from indexer.cli.app import app
from indexer.errors import NoSuchTrackError, TonalError, UsageError
from indexer.views.log import show_log
from indexer.views.terminal import tell

# Importing a module registers its commands, so this is also their order in the help.
for _module in (
    "demo",
    "indexing",
    "tracks",
    "corrections",
    "tagging",
    "similar",
    "cluster",
    "report",
    "export",
    "evaluate",
):
    import_module(f"indexer.cli.{_module}")


def main() -> None:
    # Our matrices are small: BLAS threads would only slow the start and fight the workers.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # We make many objects and few cycles, so the collector can run far less often than by default.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):  # file names go out as the bytes that they are
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.getfilesystemencodeerrors())
        sys.stdout.reconfigure(write_through=False, line_buffering=sys.stdout.isatty())
    show_log(logging.WARNING)
    try:
        try:
            app(prog_name="tonal")
        finally:
            gc.freeze()  # spares the exit a last collection, which is long once numba is loaded
            sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`: nobody is left to tell
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (TonalError, OSError) as error:
        tell(f"tonal: {error}")
        for candidate in error.candidates if isinstance(error, NoSuchTrackError) else ():
            tell(f"  {candidate}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
