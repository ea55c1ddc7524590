"""The entry point: sets up the process, and is the one place that prints errors."""

import os
import sys

from indexer.cli.signals import exit_on_interrupt


def main() -> None:
    with exit_on_interrupt():  # before the imports, which take most of a short command's time
        _run()


def _run() -> None:
    import logging

    from indexer.cli.commands import app
    from indexer.errors import NoSuchTrackError, TonalError, UsageError
    from indexer.runtime import tuned_for_command
    from indexer.views.log import show_log
    from indexer.views.terminal import prepare_output, tell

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
