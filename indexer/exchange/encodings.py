"""Text files as people's editors and spreadsheets save them."""

import codecs
import logging
from pathlib import Path

from indexer.errors import FileError

log = logging.getLogger(__name__)

_LARGEST = 100_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or else Windows-1252 with a warning. Lines end in "\\n"."""
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise FileError(path, f"{error.strerror}; check the path") from error
    if len(content) > _LARGEST:
        raise FileError(path, "is over 100 MB, too large to be the text file that is meant")
    try:
        text = content.decode(_unicode_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
        if "\0" not in text:
            log.warning("%s is not Unicode, so it is read as Windows-1252; save it as UTF-8", path)
    text = text.rstrip("\0\x1a")  # padding, and the end mark of old Windows programs
    if "\0" in text:
        raise FileError(path, "is not a text file; save it as plain text in UTF-8")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that is half of each Latin letter.
    start = content[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8"
