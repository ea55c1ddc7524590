"""The commands that hand the view `tracks` to other programs: export and sql."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import FormatOption, WordsArgument, command
from indexer.store.records import Filters
from indexer.views.formats import Format
from indexer.views.terminal import tell

if TYPE_CHECKING:
    from indexer.store.database import Database


@command("export", "tonal export tracks.parquet", "tonal export minor.csv --key Am")
def export(
    database: "Database",
    filters: Filters,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ending in .parquet or .csv.")],
    words: WordsArgument = None,
) -> None:
    """Write the tracks and their features to a Parquet or CSV file."""
    from indexer.views import results

    results.export(database, replace(filters, words=tuple(words or ())), file)
    tell(f"Wrote {file}")


@command("sql", 'tonal sql "SELECT key, count(*) FROM tracks GROUP BY key ORDER BY 2 DESC"')
def sql(
    database: "Database",
    query: Annotated[str, typer.Argument(metavar="QUERY", help="In DuckDB's SQL.")],
    output: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query on the view `tracks`."""
    from indexer.library.tracks.sql import run_sql
    from indexer.views.results import print_result

    print_result(run_sql(database, query), output)
