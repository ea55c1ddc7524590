"""The entry point: sets up the process, and is the one place that prints errors."""

import errno
import os
import stat
import sys

from indexer.cli.signals import exit_on_interrupt


def main() -> None:
    with exit_on_interrupt():  # before the imports, which take most of a short command's time
        _run()


def _run() -> None:
    import logging

    from indexer.cli.commands import app
    from indexer.cli.views.log import show_log
    from indexer.cli.views.terminal import prepare_output, tell
    from indexer.errors import NoSuchPlaylistError, NoSuchTrackError, TonalError, UsageError
    from indexer.runtime import tuned_for_command

    prepare_output()
    show_log(logging.WARNING)
    try:
        try:
            with tuned_for_command():
                # On Windows, Typer would expand every argument, and make Bada$ of Bada$$.
                app(prog_name="tonal", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except (TonalError, OSError) as error:
        if isinstance(error, OSError) and _is_closed_pipe(error):  # the reader has gone
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        tell(f"tonal: {error}")
        if isinstance(error, NoSuchTrackError | NoSuchPlaylistError):
            for candidate in error.candidates:
                tell(f"  {candidate}")
        sys.exit(2 if isinstance(error, UsageError) else 1)


def _is_closed_pipe(error: OSError) -> bool:
    """As happens under `| head`. Windows reports it as an invalid argument."""
    if error.errno == errno.EINVAL and error.filename is None:
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)
