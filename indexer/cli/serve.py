"""The command that opens the library in a browser."""

import os
import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from indexer.cli.app import Context, command
from indexer.cli.views.terminal import tell
from indexer.errors import UsageError
from indexer.runtime import share_freed_memory


@command("serve", "tonal serve", "tonal serve --watch --port 0 --no-open")
def serve(
    context: Context,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="8440 by default, if free. 0 picks any."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print the address.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Also run the daemon.")] = False,
    tag: Annotated[bool, typer.Option("--tag", help="With --watch, tag each new track.")] = False,
) -> None:
    """Listen, compare, correct and tag in a browser, on this computer alone."""
    import logging
    import webbrowser
    from threading import Thread

    from indexer.cli.signals import stop_on_signal
    from indexer.cli.views.log import log_stray_errors, show_log
    from indexer.web.server import running

    def announce(address: str) -> None:
        print(address, flush=True)
        tell("Whoever has this address can hear and tag your music. Ctrl-C stops the server.")
        if not no_open:  # some browsers do not return until they are closed
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    if tag and not watch:
        raise UsageError("--tag needs --watch")
    share_freed_memory()
    library = context.library()
    if watch:
        show_log(logging.INFO, timestamps=True)
        log_stray_errors()
    with stop_on_signal() as stop, library.watching(stop, tag=tag) if watch else nullcontext():
        running.serve(library, port, announce, stop)
    sys.stderr.flush()
    os._exit(0)  # or Python would wait for a search that a request has left running
