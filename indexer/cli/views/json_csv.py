"""Results for other programs: JSON, which is exact, and CSV, which is safe in a spreadsheet."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Number
from pathlib import PurePath
from typing import TextIO

from indexer.cli.views.terminal import prepare_output
from indexer.text import printable, utf8_name

_RUNS_AS_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# The csv module would leave a lone carriage return bare, and a semicolon, at which the
# spreadsheets of many countries start a new cell.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def print_json(value: object) -> None:
    """An array gets a line for each item. Keys, paths and times are printed as their text."""
    if isinstance(value, list) and value:
        encode = json.JSONEncoder(default=_text).encode
        print("[\n  " + ",\n  ".join(map(encode, value)) + "\n]")
    else:
        print(json.dumps(value, default=_text))


def print_csv(records: Iterable[Mapping[str, object]], fields: Sequence[str]) -> None:
    write_csv(sys.stdout, fields, ([record.get(field) for field in fields] for record in records))


def write_csv(file: TextIO, fields: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would run gets a leading apostrophe. Lists are written as JSON."""
    on_screen = file.isatty()
    if file is sys.stdout:
        prepare_output(utf8=True)
    for row in chain([fields], rows):
        line = ",".join(map(_cell, row))
        file.write((printable(line) if on_screen else line) + "\n")


def _text(value: object) -> str:
    return utf8_name(value) if isinstance(value, PurePath) else str(value)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | list | tuple | dict):
        text = json.dumps(value, default=_text, ensure_ascii=False)
    elif isinstance(value, Number):
        return str(value)
    else:
        text = _text(value)
    if _RUNS_AS_FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
