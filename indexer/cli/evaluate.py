"""The command that scores each method on labelled files."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import FormatOption, command
from indexer.cli.indexing import JobsOption
from indexer.cli.views.formats import Format
from indexer.errors import UsageError

if TYPE_CHECKING:
    from indexer.library.settings import Settings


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
    from indexer.cli.views.evaluation import print_evaluation
    from indexer.cli.views.progress import progress_bar
    from indexer.library.evaluation.evaluate import evaluate_labels

    conditions = [each.partition("=") for each in where or ()]
    if not all(sign for _, sign, _ in conditions):
        raise UsageError("--where takes a column and a value, as in --where genre=pop")
    with progress_bar("Scanning") as progress:
        result = evaluate_labels(
            labels,
            replace(settings, jobs=jobs or settings.jobs),
            where={column.strip(): value.strip() for column, _, value in conditions},
            only=only or (),
            progress=progress,
        )
    print_evaluation(result, output)
