"""The entry point: sets up the process, and is the one place that prints errors."""

import logging
import os
import sys
from importlib import import_module

from indexer.cli.app import app
from indexer.errors import NoSuchTrackError, TonalError, UsageError
from indexer.runtime import tuned_for_command
from indexer.views.log import show_log
from indexer.views.terminal import prepare_output, tell

# Importing a module registers its commands.
for _module in (
    "demo",
    "indexing",
    "tracks",
    "corrections",
    "tagging",
    "similar",
    "progression",
    "cluster",
    "plan",
    "report",
    "serve",
    "export",
    "evaluate",
):
    import_module(f"indexer.cli.{_module}")


def main() -> None:
    prepare_output()
    show_log(logging.WARNING)
    try:
        try:
            with tuned_for_command():
                # On Windows, Typer would expand every argument, and make Bada$ of Bada$$.
                app(prog_name="tonal", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`: nobody is left to tell
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (TonalError, OSError) as error:
        tell(f"tonal: {error}")
        for candidate in error.candidates if isinstance(error, NoSuchTrackError) else ():
            tell(f"  {candidate}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
