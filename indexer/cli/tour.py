"""`tonal demo`: runs a few commands on music that it composes."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Command, app, command
from indexer.cli.views.terminal import BOLD, paint
from indexer.errors import UsageError
from indexer.system import host
from indexer.system.folders import cache_folder, expanded
from indexer.text import printable

_TOUR = (
    ("scan", "music"),
    ("list",),
    ("show", "Night Ferry"),
    ("tag", "--yes", "--notation", "camelot"),
    ("similar", "Harbour Lights", "--by", "version", "--limit", "3"),
    ("similar", "Night Ferry", "--by", "mix", "--limit", "4"),
    ("plan", "--length", "3", "--first", "Morning Train"),
    ("progression", "C F G", "--limit", "2"),
    ("cluster", "--by", "harmony"),
)


class _OwnLibrary(Command):
    unused = ("db", "config")


@command("demo", "tonal demo", "tonal demo ~/tonal-demo", kind=_OwnLibrary)
def demo(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="A new or empty folder. Default: in your cache."),
    ] = None,
) -> None:
    """Compose some music, then scan, tag, search and cluster it.

    It has a database of its own, and touches none of your files.
    """
    from contextlib import chdir

    from indexer.cli.demo.album import PIECES, record_album

    program = "tonal" if shutil.which("tonal") else _this_program()
    if folder is None:
        if (cache := cache_folder()) is None:
            raise UsageError("you have no home folder to keep the demo in; name a folder for it")
        folder = cache / "demo"
    folder = expanded(folder).resolve()
    print(printable(f"Composing {len(PIECES)} pieces in {folder}"), flush=True)
    own = ["--db", str(record_album(folder)[1]), "--config", os.devnull]
    with chdir(folder):
        for step in _TOUR:
            print(paint(f"\n$ tonal {_typed(step)}", BOLD), flush=True)
            if status := app([*own, *step], prog_name="tonal", standalone_mode=False):
                raise typer.Exit(status)
            sys.stdout.flush()
    print(f"\nTo explore these pieces, add to any command: {printable(_typed(own[:2]))}")
    print("For your own music, start with a scan. It only reads your files:\n")
    print(paint(printable(f"    {program} scan ~/Music"), BOLD))
    print("\nOr first hear these pieces, with their keys and chords, in your browser:\n")
    print(paint(printable(f"    {program} serve {_typed(own[:2])}"), BOLD))


def _this_program() -> str:
    script = Path(sys.argv[0])
    return _typed([sys.executable, "-m", "indexer"] if script.suffix == ".py" else [str(script)])


def _typed(arguments: Sequence[str]) -> str:
    return " ".join(map(host.quote_argument, arguments))
