"""Tables of files and labels, as people and their spreadsheets save them."""

import csv
import io
import logging
import os
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from indexer.errors import FileError, UsageError
from indexer.formats.encodings import read_text
from indexer.system.folders import expanded
from indexer.theory.keys import Key
from indexer.theory.notation import parse_key
from indexer.theory.tempo import parse_tempo

log = logging.getLogger(__name__)

_DELIMITERS = "\t,;|"
_FILE_HEADINGS = ("file", "path", "filename", "file_name", "filepath", "file_path")
# Other headings that are accepted if the usual one is absent, in order of preference.
_OTHER_HEADINGS = {
    "file": ("location", "full_path", "fullpath", "file_location"),
    "key": (
        *("initial_key", "initialkey", "musical_key", "tonality", "key_text", "key_result"),
        *("camelot", "camelot_key", "open_key", "openkey", "tkey"),
    ),
    "tempo": ("bpm", "beats_per_minute", "tempo_bpm", "average_bpm", "averagebpm", "tbpm"),
}
_HEADER_WITHIN = 50  # lines
_NORMAL_FORMS: tuple[Literal["NFC", "NFD"], ...] = ("NFC", "NFD")


@dataclass(frozen=True, slots=True)
class Row:
    table: Path
    line: int
    cells: dict[str, str]
    """By heading, in lower case. The columns of files and of labels go by their usual names too."""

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
            for form in (os.fsdecode(text.encode()), text)  # the same in a UTF-8 locale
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


def read_table(path: Path, labels: Collection[str], others: Collection[str] = ()) -> list[Row]:
    """The rows below the header, which is the first line to name `file` and one of `labels`.

    A warning names every other column that has content, unless it is among `others`.
    """
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            headings = _headings(line, delimiter)
            used = {name: found for name in ("file", *labels) if (found := _column(name, headings))}
            if "file" in used and len(used) > 1:
                for name in used.values():
                    if headings.count(name) > 1:
                        raise FileError(
                            path, f"line {number + 1}: two columns are {name}; keep one"
                        )
                rows = _rows(path, lines, number + 1, delimiter, headings, used)
                _warn_of_unread(path, rows, {*used, *used.values(), *map(heading, others)})
                return rows
    wanted = " or ".join(labels)
    raise FileError(
        path,
        f"no header row names the columns file and {wanted}; add one, and separate the cells "
        "with tabs, commas or semicolons",
    )


def heading(cell: str) -> str:
    """A heading in the form that `Row.cells` uses as its key."""
    name = "_".join(re.findall(r"[^\s\"'()-]+", cell.lower()))
    return "file" if name in _FILE_HEADINGS else name


def _headings(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return _named(cells)


def _named(cells: Sequence[str]) -> list[str]:
    return [heading(cell) or f"column {number}" for number, cell in enumerate(cells, 1)]


def _column(name: str, headings: Sequence[str]) -> str | None:
    return next((each for each in (name, *_OTHER_HEADINGS.get(name, ())) if each in headings), None)


def _warn_of_unread(path: Path, rows: Sequence[Row], read: Collection[str]) -> None:
    filled = dict.fromkeys(name for row in rows for name, cell in row.cells.items() if cell)
    if unread := [name for name in filled if name not in read]:
        log.warning("%s: these columns are not read: %s", path, ", ".join(unread))


def _rows(
    path: Path,
    lines: list[str],
    start: int,
    delimiter: str,
    headings: list[str],
    used: Mapping[str, str],
) -> list[Row]:
    body = io.StringIO("\n".join(lines[start:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for cells in ([cell.strip() for cell in record] for record in reader):
            named = dict(zip(headings, cells, strict=False))
            named |= {name: named[column] for name, column in used.items() if column in named}
            row = Row(path, start + reader.line_num, named)
            if not any(cells) or _named(cells) == headings:
                continue
            if any(cells[len(headings) :]):
                raise row.error(
                    f"more cells than headings; quote any cell that contains {delimiter!r}"
                )
            if not row.cells.get("file"):
                raise row.error("no file is named; add it, or remove the row")
            rows.append(row)
    except csv.Error as error:
        raise FileError(
            path, f"line {start + reader.line_num}: {error}; check its quotes"
        ) from error
    return rows
