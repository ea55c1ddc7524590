"""File names as text that DuckDB accepts.

DuckDB takes only valid UTF-8, and file names need not be. Each stray byte is stored as one of the
last 128 characters of Unicode, which are for private use. A name that really holds one of those
has its bytes escaped likewise, so every name comes back exactly.
"""

import os
import re
from pathlib import Path

from indexer.text import utf8_name

_ESCAPES = 0x10FF00
_NEEDS_ESCAPE = re.compile("[\udc80-\udcff\U0010ff80-\U0010ffff]")
_ESCAPE = re.compile("[\U0010ff80-\U0010ffff]")
_WINDOWS_PATH = re.compile(r"[A-Za-z]:\\|\\\\")


def path_to_text(path: Path | str) -> str:
    text = os.fspath(path)
    if text.isascii():
        return text
    text = utf8_name(text)
    return _NEEDS_ESCAPE.sub(
        lambda found: "".join(chr(_ESCAPES + byte) for byte in _bytes_of(found[0])), text
    )


def text_to_name(text: str) -> str:
    """The inverse of `path_to_text`, as a string that the system takes."""
    if text.isascii():
        return text
    unescaped = _ESCAPE.sub(lambda found: chr(ord(found[0]) - _ESCAPES + 0xDC00), text)
    return os.fsdecode(_bytes_of(unescaped))


def text_to_path(text: str) -> Path:
    return Path(text_to_name(text))


def folder_prefix(folder: Path | str) -> str:
    """What the stored path of everything below `folder` starts with."""
    text = path_to_text(folder)
    # A database may come from another system, whose folders must still be found to be forgotten.
    if _WINDOWS_PATH.match(text):
        return text.rstrip("\\") + "\\"
    return (text.replace("\\", "/") if text.startswith("\\") else text).rstrip("/") + "/"


def _bytes_of(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")
