"""The rows of a query."""

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Number

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_json, print_rows
from indexer.cli.views.table import Column, print_table
from indexer.records.results import Result


def print_result(result: Result, output: Format) -> None:
    if output == Format.JSON:
        names = _distinct(result.columns)
        print_json([dict(zip(names, map(_plain, row), strict=True)) for row in result.rows])
    elif output == Format.CSV:
        print_rows(result.columns, result.rows)
    else:
        first = result.rows[0] if result.rows else [None] * len(result.columns)
        layout = [
            Column(name, right=isinstance(value, Number), overflow="cut")
            for name, value in zip(result.columns, first, strict=True)
        ]
        print_table(layout, ([_short(value) for value in row] for row in result.rows))


def _distinct(names: Sequence[str]) -> list[str]:
    """A JSON object would lose all but one of the columns that share a name."""
    distinct: list[str] = []
    for at, name in enumerate(names):
        if name in distinct:
            while name in names or name in distinct:
                name += f"_{at}"
        distinct.append(name)
    return distinct


def _plain(value: object) -> object:
    """JSON has no decimals, NaN or infinity."""
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _short(value: object) -> object:
    return f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else value
