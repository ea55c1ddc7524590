"""Results for other programs: JSON, which is exact, and CSV, which is safe in a spreadsheet."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence

from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import prepare_output
from indexer.formats.spreadsheets import as_text, csv_lines
from indexer.text import printable

# These fields of a track follow a command's own columns, which keep their places from 1.1.
_LAST_COLUMNS = ("file_start", "file_end", "energy", "title_key", "written_key")


def print_json(value: object) -> None:
    """An array gets a line for each item. Keys, paths and times are printed as their text."""
    if isinstance(value, list) and value:
        encode = json.JSONEncoder(default=as_text).encode
        print("[\n  " + ",\n  ".join(map(encode, value)) + "\n]")
    else:
        print(json.dumps(value, default=as_text))


def print_csv(records: Iterable[Mapping[str, object]], fields: Sequence[str]) -> None:
    fields = sorted(fields, key=_LAST_COLUMNS.__contains__)
    print_rows(fields, ([record.get(field) for field in fields] for record in records))


def print_rows(fields: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As CSV."""
    clean = printable if sys.stdout.isatty() else str
    prepare_output(utf8=True)
    sys.stdout.writelines(f"{clean(line)}\n" for line in csv_lines(fields, rows))


def print_records(
    records: Iterable[Mapping[str, object]], fields: Sequence[str], output: str
) -> None:
    """`output` is JSON or CSV."""
    if output == Format.JSON:
        print_json([*records])
    else:
        print_csv(records, fields)


def print_record(record: Mapping[str, object], output: str) -> None:
    """`output` is JSON or CSV."""
    if output == Format.JSON:
        print_json(record)
    else:
        print_csv([record], [*record])
