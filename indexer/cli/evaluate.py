"""The command that scores each method on labelled files."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Context, FileCommand, FormatOption, command
from indexer.cli.indexing import JobsOption
from indexer.cli.views.formats import Format
from indexer.errors import UsageError


@command(
    "evaluate",
    "tonal evaluate labels.tsv",
    "tonal evaluate labels.tsv --where genre=pop",
    kind=FileCommand,
)
def evaluate(
    context: Context,
    labels: Annotated[
        Path,
        typer.Argument(metavar="LABELS.tsv", help="A table: the columns file, and key or work."),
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
    from indexer.cli.views.evaluation import print_evaluation
    from indexer.cli.views.progress import progress_bar

    conditions = [each.partition("=") for each in where or ()]
    if not all(sign for _, sign, _ in conditions):
        raise UsageError("--where takes a column and a value, as in --where genre=pop")
    library, wanted = context.library(jobs=jobs), {c.strip(): v.strip() for c, _, v in conditions}
    with progress_bar("Scanning") as progress:
        result = library.evaluate(labels, where=wanted, methods=only or (), progress=progress)
    print_evaluation(result, output)
