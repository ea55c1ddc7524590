"""The commands that hand the view `tracks` to other programs: export and sql."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import FormatOption, WordsArgument, command
from indexer.cli.views.formats import Format
from indexer.records.filters import Filters

if TYPE_CHECKING:
    from indexer.library.settings import Settings
    from indexer.store.database import Database


CollectionOption = Annotated[
    Path | None,
    typer.Option(metavar="THEIRS.xml", help="Write a changed copy of this Rekordbox export."),
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="With --collection, replace its keys and tempos too.")
]


@command(
    "export",
    "tonal export tracks.parquet",
    "tonal export minor.csv --key Am",
    "tonal export filled.xml --collection rekordbox.xml",
)
def export(
    database: "Database",
    filters: Filters,
    any_settings: "Settings",
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ending in .parquet, .csv or .xml.")],
    words: WordsArgument = None,
    collection: CollectionOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Write the tracks to a Parquet or CSV file, or as Rekordbox XML."""
    from indexer.cli.views import results
    from indexer.cli.views.rekordbox import tell_of_export
    from indexer.library.sets.rekordbox import RekordboxOptions

    options = RekordboxOptions(
        collection=collection, overwrite=overwrite, notation=any_settings.notation
    )
    filters = replace(filters, words=tuple(words or ()))
    tell_of_export(file, results.export(database, filters, file, options))


@command("sql", 'tonal sql "SELECT key, count(*) FROM tracks GROUP BY key ORDER BY 2 DESC"')
def sql(
    database: "Database",
    query: Annotated[str, typer.Argument(metavar="QUERY", help="In DuckDB's SQL.")],
    output: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query on the view `tracks`."""
    from indexer.cli.views.results import print_result
    from indexer.library.tracks.sql import run_sql

    print_result(run_sql(database, query), output)
