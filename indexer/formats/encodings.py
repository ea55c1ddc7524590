"""Text files as people's editors and spreadsheets save them."""

import codecs
import logging
import os
import re
from contextlib import suppress
from pathlib import Path

from indexer.errors import FileError
from indexer.system.folders import expanded

log = logging.getLogger(__name__)

_LARGEST_MB = 100
# The code pages of Windows, the commonest first, then those of DOS and the classic Mac OS.
CODE_PAGES = (
    *("cp1252", "cp1251", "cp1250", "cp932", "gbk", "cp950", "cp949", "cp1253", "cp1254"),
    *("cp1255", "cp1256", "cp1257", "cp874", "cp850", "cp866", "mac_roman"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or else Windows-1252 with a warning. Lines end in "\\n"."""
    return _with_plain_line_ends(decode(path, read_bytes(path)))


def read_lines(path: Path) -> list[list[str]]:
    """Every way to read each line: one for Unicode, and otherwise one for each likely code page."""
    content = read_bytes(path)
    if unicode_encoding(content) != "utf-8":
        return [[line] for line in _with_plain_line_ends(decode(path, content)).split("\n")]
    text = _require_text(path, content.decode("utf-8", "surrogateescape"))
    return [_readings(line) for line in _with_plain_line_ends(text).split("\n")]


def read_bytes(path: Path, megabytes: int = _LARGEST_MB) -> bytes:
    """The whole file. Raises `FileError` if it is larger than `megabytes`."""
    try:
        with expanded(path).open("rb") as file:
            fits = os.fstat(file.fileno()).st_size <= megabytes * 10**6
            content = file.read(megabytes * 10**6 + 1) if fits else b""  # a pipe states no size
    except OSError as error:
        raise FileError(path, f"{error.strerror}; check the path") from error
    if not fits or len(content) > megabytes * 10**6:
        raise FileError(path, f"is over {megabytes} MB, which is too large; check the path")
    return content


def decode(path: Path, content: bytes, declared: str | None = None) -> str:
    """As `read_text`, with the line ends as they are. `declared` is tried if Unicode fails."""
    for encoding in filter(None, (unicode_encoding(content), declared)):
        with suppress(UnicodeError, LookupError):
            return _require_text(path, content.decode(encoding))
    text = _require_text(path, content.decode("cp1252", "replace"))
    log.warning("%s is not Unicode, so it is read as Windows-1252; save it as UTF-8", path)
    return text


def _require_text(path: Path, text: str) -> str:
    text = text.rstrip("\0\x1a")  # padding, and the end mark of old Windows programs
    if "\0" in text:
        raise FileError(path, "is not a text file; save it as plain text in UTF-8")
    return text


def _with_plain_line_ends(text: str) -> str:
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _readings(line: str) -> list[str]:
    """The line in each code page, and last as it is. Surrogates stand for its non-UTF-8 bytes."""
    raw, readings = line.encode("utf-8", "surrogateescape"), []
    for code_page in CODE_PAGES if _STRAY_BYTE.search(line) else ():
        with suppress(UnicodeDecodeError):
            readings.append(raw.decode(code_page))
    return [*dict.fromkeys([*readings, line])]


def unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that is half of each Latin letter.
    start = content[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8"
