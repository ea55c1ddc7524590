"""Tables for other programs: Parquet, and CSV that is safe to open in a spreadsheet."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Number
from pathlib import Path, PurePath

from indexer.formats.file_format import FileFormat
from indexer.records.results import Result
from indexer.text import utf8_name

_RUNS_AS_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# The csv module would leave a lone carriage return bare, and a semicolon, at which the
# spreadsheets of many countries start a new cell.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_lines(fields: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Text that a spreadsheet would run gets a leading apostrophe. Lists are written as JSON."""
    return (",".join(map(_cell, row)) for row in chain([fields], rows))


def write_csv(result: Result, file: Path) -> None:
    with file.open("w", encoding="utf-8", errors="replace", newline="") as text:
        text.writelines(f"{line}\n" for line in csv_lines(result.columns, result.rows))


def text_of_cell(cell: str) -> str:
    """Without the apostrophe that `csv_lines` may have put first."""
    return cell[1:] if cell.startswith("'") and _RUNS_AS_FORMULA.match(cell, 1) else cell


def as_text(value: object) -> str:
    return utf8_name(value) if isinstance(value, PurePath) else str(value)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | list | tuple | dict):
        text = json.dumps(value, default=as_text, ensure_ascii=False)
    elif isinstance(value, Number):
        return str(value)
    else:
        text = as_text(value)
    if _RUNS_AS_FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


CSV = FileFormat((".csv",), table=lambda table, file: write_csv(table.result(), file))
PARQUET = FileFormat((".parquet",), table=lambda table, file: table.write_parquet(file))
