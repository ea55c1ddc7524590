"""The commands that hand the view `tracks` to other programs: export and sql."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Context, FilteredCommand, FormatOption, WordsArgument, command
from indexer.cli.views.formats import Format

CollectionOption = Annotated[
    Path | None,
    typer.Option(metavar="THEIRS", help="Write a changed copy of this Rekordbox or Traktor file."),
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="With --collection, replace existing keys and tempos.")
]


@command(
    "export",
    "tonal export tracks.parquet",
    "tonal export minor.csv --key Am",
    "tonal export filled.xml --collection rekordbox.xml",
    "tonal export filled.nml --collection collection.nml",
    kind=FilteredCommand,
)
def export(
    context: Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Ending in .parquet, .csv, .xml or .nml.")
    ],
    words: WordsArgument = None,
    collection: CollectionOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Write the tracks to a Parquet or CSV file, or for Rekordbox or Traktor."""
    from indexer.cli.views.exports import tell_of_export

    library, filters = context.library(strict=False), context.filters(words)
    tell_of_export(file, library.export_counted(file, filters, collection, overwrite))


@command("sql", 'tonal sql "SELECT key, count(*) FROM tracks GROUP BY key ORDER BY 2 DESC"')
def sql(
    context: Context,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="In DuckDB's SQL.")],
    output: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query on the view `tracks`."""
    from indexer.cli.views.results import print_result

    print_result(context.library(strict=False).sql(query), output)
