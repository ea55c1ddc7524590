"""The rows of a query, printed or exported."""

import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from numbers import Number
from pathlib import Path

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_json, write_csv
from indexer.cli.views.table import Column, print_table
from indexer.errors import UsageError
from indexer.formats.output import replacing, require_other_file
from indexer.library.sets.rekordbox import Exported, RekordboxOptions, export_library
from indexer.library.tracks.sql import export_parquet, track_table
from indexer.records.filters import Filters
from indexer.store.adhoc import Result
from indexer.store.database import Database


def print_result(result: Result, output: Format) -> None:
    if output == Format.JSON:
        names = _distinct(result.columns)
        print_json([dict(zip(names, map(_plain, row), strict=True)) for row in result.rows])
    elif output == Format.CSV:
        write_csv(sys.stdout, result.columns, result.rows)
    else:
        first = result.rows[0] if result.rows else [None] * len(result.columns)
        layout = [
            Column(name, right=isinstance(value, Number), overflow="cut")
            for name, value in zip(result.columns, first, strict=True)
        ]
        print_table(layout, ([_short(value) for value in row] for row in result.rows))


def export(
    database: Database, filters: Filters, file: Path, options: RekordboxOptions
) -> Exported | None:
    """Write the view `tracks` as Parquet or CSV, or Rekordbox XML, by the file's extension."""
    require_other_file(file, filters.playlist)
    kind = file.suffix.lower()
    if kind == ".xml":
        return export_library(database, filters, file, options)
    if kind not in (".parquet", ".csv"):
        raise UsageError(
            f"cannot tell the format of '{file.name}'; end it in .parquet, .csv or .xml"
        )
    if options.collection:
        raise UsageError(f"--collection is copied as XML, so end '{file.name}' in .xml")
    with replacing(file) as draft:
        if kind == ".parquet":
            export_parquet(database, filters, draft)
        else:
            save_csv(track_table(database, filters), draft)
    return None


def save_csv(result: Result, file: Path) -> None:
    with file.open("w", encoding="utf-8", errors="replace", newline="") as text:
        write_csv(text, result.columns, result.rows)


def _distinct(names: Sequence[str]) -> list[str]:
    """A JSON object would lose all but one of the columns that share a name."""
    return [f"{name}_{at}" if name in names[:at] else name for at, name in enumerate(names)]


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _short(value: object) -> object:
    return f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else value
