"""Progress on standard error: a bar in a terminal, and now and then a line elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from indexer.cli.views.terminal import tell
from indexer.progress import Progress
from indexer.text import clock

_LINE_SECONDS = 30


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Gives a function to call with the count that is done and the total."""
    if not sys.stderr.isatty():
        yield _lines(label)
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        "left",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _lines(label: str) -> Progress:
    started = told = time.monotonic()

    def advance(done: int, total: int) -> None:
        nonlocal told
        if done > 0 and time.monotonic() - told > _LINE_SECONDS:
            told = time.monotonic()
            left = clock((told - started) * (total / done - 1))
            tell(f"{label}: {done:,} of {total:,}, {left} left")

    return advance
