"""The command that draws the library as a web page."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Context, FilteredCommand, WordsArgument, command
from indexer.cli.views.terminal import tell
from indexer.text import counted


@command(
    "report",
    "tonal report library.html",
    "tonal report house.html --under ~/Music/House",
    kind=FilteredCommand,
)
def report(
    context: Context,
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The page to write.")],
    words: WordsArgument = None,
) -> None:
    """Save the library as one web page, with a key wheel, a map and a table of the tracks."""
    from indexer.web.report import write_report

    library, filters = context.library(), context.filters(words)
    if not (count := write_report(library, file, filters)):
        tell(library.why_none(filters))
    tell(f"Wrote {file}, with {counted(count, 'track')}. Open it in a browser.")
