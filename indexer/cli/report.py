"""The command that draws the library as a web page."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import WordsArgument, command
from indexer.errors import UsageError
from indexer.records.filters import Filters

if TYPE_CHECKING:
    from indexer.library.settings import Settings
    from indexer.store.database import Database


@command("report", "tonal report library.html", "tonal report house.html --under ~/Music/House")
def report(
    database: "Database",
    filters: Filters,
    settings: "Settings",
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The page to write.")],
    words: WordsArgument = None,
) -> None:
    """Write one page, which needs no network, with a key wheel, a map and a table of the tracks."""
    from indexer.cli.views.terminal import tell
    from indexer.formats.output import replace_file, require_other_file
    from indexer.library.tracks.lookup import EMPTY_LIBRARY
    from indexer.library.tracks.overview import library_overview, style_map
    from indexer.text import counted
    from indexer.web.report import report_page

    # The slip of naming a song here must not cost the song.
    if file.suffix.lower() not in {".html", ".htm"}:
        raise UsageError(f"the report is a web page, so end its name in .html, not '{file.name}'")
    require_other_file(file, filters.playlist)
    filters = replace(filters, words=tuple(words or ()))
    overview = library_overview(database, filters)
    page = report_page(overview, settings.threshold, style_map(database, overview))
    replace_file(file, page.encode())
    if not (count := len(overview.tracks["id"])):
        tell(EMPTY_LIBRARY if filters == Filters() else "no track passes the filters; try fewer")
    tell(f"Wrote {file}, with {counted(count, 'track')}. Open it in a browser.")
