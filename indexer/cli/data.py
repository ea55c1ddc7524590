"""The commands for those who study the data: export, sql and evaluate."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import FormatOption, WordsArgument, command
from indexer.cli.indexing import JobsOption
from indexer.errors import UsageError
from indexer.store.records import Filters
from indexer.views.formats import Format
from indexer.views.terminal import tell

if TYPE_CHECKING:
    from indexer.library.settings import Settings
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
    from indexer.library.data import run_sql
    from indexer.views.results import print_result

    print_result(run_sql(database, query), output)


@command("evaluate", "tonal evaluate labels.tsv", "tonal evaluate labels.tsv --where genre=pop")
def evaluate(
    settings: "Settings",
    labels: Annotated[
        Path, typer.Argument(metavar="LABELS.tsv", help="With columns file, and key or work.")
    ],
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only these rows.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--method", "--by", metavar="NAME", help="Only this detector or measure."),
    ] = None,
    jobs: JobsOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Score every method on labelled files. Your library is neither read nor changed."""
    from indexer.library import evaluation
    from indexer.views.evaluation import print_evaluation
    from indexer.views.progress import progress_bar

    conditions = [each.partition("=") for each in where or ()]
    if not all(sign for _, sign, _ in conditions):
        raise UsageError("--where takes a column and a value, as in --where genre=pop")
    with progress_bar("Scanning") as progress:
        result = evaluation.evaluate(
            labels,
            replace(settings, jobs=jobs or settings.jobs),
            where={column.strip(): value.strip() for column, _, value in conditions},
            only=only or (),
            progress=progress,
        )
    print_evaluation(result, output)
