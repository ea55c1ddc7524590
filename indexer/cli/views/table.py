"""Plain tables that fit the terminal. Rich's own take seconds for a few thousand rows."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from indexer.cli.views.terminal import BOLD, cells, columns, paint, shorten, wants_colour
from indexer.text import printable

_GAP = "  "
_NARROWEST = 6


@dataclass(frozen=True, slots=True)
class Column:
    heading: str
    right: bool = False
    overflow: Literal["cut", "cut start", "wrap"] | None = None
    """What becomes of long text when the table is too wide. None keeps the column whole."""


@dataclass(frozen=True, slots=True)
class Styled:
    """A cell in one of the styles of `indexer.cli.views.terminal`."""

    text: str
    style: str

    def __str__(self) -> str:
        return self.text


def print_table(layout: Sequence[Column], rows: Iterable[Sequence[object]]) -> None:
    """Any value will do as a cell, and is made printable. None is left blank."""
    table = [[Styled(column.heading, BOLD) for column in layout], *rows]
    texts = [["" if cell is None else printable(cell) for cell in row] for row in table]
    widths = _fit(layout, [max(map(cells, column)) for column in zip(*texts, strict=True)])
    coloured = wants_colour()
    for row, row_texts in zip(table, texts, strict=True):
        styles = [cell.style if coloured and isinstance(cell, Styled) else "" for cell in row]
        blocks = [*map(_lines, row_texts, styles, layout, widths)]
        for line in zip_longest(*blocks):
            filled = [part or " " * width for part, width in zip(line, widths, strict=True)]
            sys.stdout.write(_GAP.join(filled).rstrip() + "\n")


def _fit(layout: Sequence[Column], widths: list[int]) -> list[int]:
    """Narrow the widest column that may overflow, until the table fits."""
    yielding = [index for index, column in enumerate(layout) if column.overflow]
    for index in yielding:
        widths[index] = min(widths[index], columns())
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - columns()):
        widest = max(yielding, key=widths.__getitem__, default=None)
        if widest is None or widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    return widths


def _lines(text: str, style: str, column: Column, width: int) -> list[str]:
    spare = width - cells(text)
    if spare < 0:
        parts = textwrap.wrap(text, width) if column.overflow == "wrap" else [text]
        fitted = (shorten(part, width, keep_end=column.overflow == "cut start") for part in parts)
        return [_lines(part, style, column, width)[0] for part in fitted]
    painted = paint(text, style) if style else text
    return [" " * spare + painted if column.right else painted + " " * spare]
