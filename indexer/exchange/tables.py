"""Tables of files and labels, as people and their spreadsheets save them."""

import csv
import io
import os
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from indexer.errors import FileError, UsageError
from indexer.exchange.encodings import read_text
from indexer.system.folders import expanded
from indexer.theory.keys import Key
from indexer.theory.notation import parse_key
from indexer.theory.tempo import parse_tempo

_DELIMITERS = "\t,;|"
_FILE_HEADINGS = ("file", "path", "filename", "file_name", "filepath", "file_path")
_HEADER_WITHIN = 50  # lines
_NORMAL_FORMS: tuple[Literal["NFC", "NFD"], ...] = ("NFC", "NFD")


@dataclass(frozen=True, slots=True)
class Row:
    table: Path
    line: int
    cells: dict[str, str]
    """By heading, in lower case. The column of files is "file", whatever its heading."""

    def error(self, cause: str) -> FileError:
        return FileError(self.table, f"line {self.line}: {cause}")

    @property
    def path(self) -> Path:
        """The row's file. A relative path starts at the table's folder."""
        cell = self.cells["file"]
        spellings = [
            Path(os.path.abspath(expanded(self.table).parent / os.path.expanduser(form)))
            for name in (cell, cell.replace("\\", "/"))
            for text in (name, *(unicodedata.normalize(kind, name) for kind in _NORMAL_FORMS))
            for form in (
                os.fsdecode(text.encode()),
                text,
            )  # these differ unless the locale is UTF-8
        ]
        return next(filter(os.path.exists, spellings), spellings[0])

    @property
    def key(self) -> Key | None:
        try:
            return parse_key(text) if (text := self.cells.get("key")) else None
        except UsageError as error:
            raise self.error(str(error)) from error

    @property
    def tempo(self) -> float | None:
        try:
            return parse_tempo(text) if (text := self.cells.get("tempo")) else None
        except UsageError as error:
            raise self.error(str(error)) from error


def read_table(path: Path, labels: Collection[str]) -> list[Row]:
    """The rows below the first that heads a column of files and one of `labels`."""
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            headings = [_heading(cell) for cell in line.split(delimiter)]
            if "file" in headings and not set(labels).isdisjoint(headings):
                for name in ("file", *labels):
                    if headings.count(name) > 1:
                        raise FileError(
                            path, f"line {number + 1}: two columns are {name}; keep one"
                        )
                return _rows(path, lines, number + 1, delimiter, headings)
    wanted = " or ".join(labels)
    raise FileError(
        path,
        f"no header row names the columns file and {wanted}; add one, and part the cells with "
        "tabs, commas or semicolons",
    )


def _heading(cell: str) -> str:
    name = "_".join(cell.strip().strip("\"'").lower().split())
    return "file" if name in _FILE_HEADINGS else name


def _rows(
    path: Path, lines: list[str], start: int, delimiter: str, headings: list[str]
) -> list[Row]:
    body = io.StringIO("\n".join(lines[start:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for cells in ([cell.strip() for cell in record] for record in reader):
            row = Row(path, start + reader.line_num, dict(zip(headings, cells, strict=False)))
            if not any(cells) or [*map(_heading, cells)] == headings:
                continue
            if any(cells[len(headings) :]):
                raise row.error(
                    f"more cells than headings; put quotes round any with {delimiter!r}"
                )
            if not row.cells.get("file"):
                raise row.error("no file is named; add it, or remove the row")
            rows.append(row)
    except csv.Error as error:
        raise FileError(
            path, f"line {start + reader.line_num}: {error}; mend its quotes"
        ) from error
    return rows
