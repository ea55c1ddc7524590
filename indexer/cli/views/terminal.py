"""Text for a terminal: fitted to a width, and coloured where colour is wanted."""

import io
import os
import shutil
import sys
import textwrap
from typing import Any

from indexer.system import host
from indexer.text import printable
from indexer.theory.keys import FIFTH, Key

BOLD, DIM = "1", "2"

# One of the 256 terminal colours for each step round the circle of fifths from C.
_HUES = (170, 135, 69, 39, 44, 43, 41, 112, 178, 208, 203, 205)


def prepare_output(*, utf8: bool = False) -> None:
    """Tables go out in the encoding of file names, so that a path is printed as its own bytes.

    Output for other programs passes `utf8`, and converts its paths with `utf8_name`.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = "utf-8" if utf8 else sys.getfilesystemencoding()
        errors = sys.getfilesystemencodeerrors() if encoding == "utf-8" else "replace"
        sys.stdout.reconfigure(encoding=encoding, errors=errors)
        sys.stdout.reconfigure(write_through=False, line_buffering=sys.stdout.isatty())


def columns() -> int:
    return max(40, shutil.get_terminal_size((80, 24)).columns)


def cells(text: str) -> int:
    """The columns that `text` takes up."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def shorten(text: str, width: int, *, keep_end: bool = False) -> str:
    if cells(text) <= width:
        return text
    kept = text[-width:] if keep_end else text[:width]
    while kept and cells(kept) >= width:
        kept = kept[1:] if keep_end else kept[:-1]
    return f"…{kept}" if keep_end else f"{kept}…"


def wants_colour() -> bool:
    wanted = not os.environ.get("NO_COLOR") and os.getenv("TERM") != "dumb"
    return wanted and sys.stdout.isatty() and host.enable_colour()


def paint(text: str, style: str) -> str:
    """`text` in an SGR style such as `BOLD` or `key_style(key)`, if standard output takes one."""
    return f"\x1b[{style}m{text}\x1b[0m" if style and wants_colour() else text


def key_style(key: Key | None) -> str:
    """Relative keys share a colour, and neighbours on the circle of fifths have near ones."""
    return f"38;5;{_HUES[key.signature * FIFTH % 12]}" if key else DIM


def tell(message: object) -> None:
    """Print one line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def print_field(label: str, value: str, style: str = "") -> None:
    """A labelled value, wrapped under itself. A long path stays whole, to be copied."""
    whole_words: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
    for line in textwrap.wrap(printable(value), columns() - 12, **whole_words):
        print(paint(f"{label:<12}", DIM) + paint(line, style))
        label = ""
