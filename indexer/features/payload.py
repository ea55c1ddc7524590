"""A view of an audio file without the tags that are stuck to its ends.

FFmpeg hands a trailing tag to the decoder as part of the last packet, and takes any file with a
large leading ID3 tag for an MP3. Hiding both makes type and identity depend on the audio alone.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from indexer.errors import FileError

_BUFFER = 1 << 18
_ID3_HEADER = 10
_ID3V1 = 128
_APE_FOOTER = 32
_LYRICS3_FOOTER = 15


class Payload:
    """The part of a file between its tags, as a nameless file of its own."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._start, self._end = 0, file.seek(0, os.SEEK_END)
        while 0 < (length := self._leading_tag()) <= self.size:
            self._start += length
        while 0 < (length := self._trailing_tag()) <= self.size:
            self._end -= length
        self.seek(0)

    @property
    def size(self) -> int:
        return self._end - self._start

    def read(self, count: int) -> bytes:
        return self._file.read(max(0, min(count, self.size - self.tell())))

    def tell(self) -> int:
        return self._file.tell() - self._start

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        # A damaged header may ask for any place at all.
        place = min(max(0, offset + (0, self.tell(), self.size)[whence]), self.size)
        return self._file.seek(self._start + place) - self._start

    def _leading_tag(self) -> int:
        self.seek(0)
        header = self.read(_ID3_HEADER)
        if len(header) < _ID3_HEADER or not header.startswith(b"ID3"):
            return 0
        body = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(header[:5:-1]))
        has_footer = header[3] == 4 and header[5] & 0x10
        return body + _ID3_HEADER * (2 if has_footer else 1)

    def _trailing_tag(self) -> int:
        self.seek(-_ID3V1, os.SEEK_END)
        tail = self.read(_ID3V1)
        if (footer := tail[-_APE_FOOTER:]).startswith(b"APETAGEX") and len(footer) == _APE_FOOTER:
            has_header = footer[23] >> 7
            return int.from_bytes(footer[12:16], "little") + _APE_FOOTER * has_header
        if tail.endswith(b"LYRICS200") and (digits := tail[-_LYRICS3_FOOTER:-9]).isdigit():
            return int(digits) + _LYRICS3_FOOTER
        return _ID3V1 if tail.startswith(b"TAG") else 0


@contextmanager
def open_payload(path: Path) -> Iterator[Payload]:
    """Open a local regular file. A pipe or a device is refused without waiting on it."""
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
        raise FileError(path, f"this is {kind}; name an audio file")
    with path.open("rb", buffering=_BUFFER) as file:
        yield Payload(file)
