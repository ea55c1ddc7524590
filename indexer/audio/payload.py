"""The tags that are stuck to the ends of an audio file, and a view of the file without them.

FFmpeg hands a trailing tag to the decoder as part of the last packet, and takes any file with a
large leading ID3 tag for an MP3. Hiding both makes type and identity depend on the audio alone.
"""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

from indexer.errors import FileError

MAX_END_TAGS = 256  # at each end; a tagger that stacks a new tag at each save leaves a handful
ID3_START = re.compile(rb"ID3[\2-\4]\0.[\0-\x7f]{4}", re.DOTALL)
"""A well-formed header of ID3v2, for finding one in the middle of other data."""

_BUFFER = 1 << 18
_LONGEST_GAP = 1 << 16  # of zeros after a tag: padding that its length leaves out, a few kB at most
_SIGNATURES = (b"fLaC", b"OggS", b"MAC ", b"wvpk", b"MPCK", b"MP+", b"tBaK", b"OFR ", b"TTA1")
# Lengths in bytes, from each tag's specification.
_ID3_HEADER = 10
_ID3V1 = 128
_APE_FOOTER = 32
_LYRICS3_FOOTER = 15
_LONGEST_LYRICS3V1 = 5120


@dataclass(frozen=True, slots=True)
class EndTag:
    """The bytes from `start` up to `end`, with the tag's header and footer."""

    kind: Literal["ID3v2", "ID3v1", "APEv2", "Lyrics3"]
    start: int
    end: int


class Payload:
    """The part of a file from `start` up to `end`, between its `tags`, as a nameless file.

    Zeros after a leading tag are left out too, where a format with a signature follows them.
    A tag that claims more bytes than there are is not one. The container is not parsed, so an
    ID3v2 tag with a footer is found even where it is the content of a WAV's last chunk.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.start, self.end = 0, file.seek(0, os.SEEK_END)
        self.tags = [*self._strip_start(), *reversed([*self._strip_end()])]
        self.seek(0)

    @property
    def size(self) -> int:
        return self.end - self.start

    @property
    def follows_id3(self) -> bool:
        """Whether nothing but ID3v2 tags comes before it, with no zeros after any of them."""
        leading = (tag for tag in self.tags if tag.kind == "ID3v2" and tag.end <= self.start)
        return self.start == sum(tag.end - tag.start for tag in leading)

    def tag_ends_with(self, tag: EndTag, suffix: bytes) -> bool:
        self._file.seek(tag.end - len(suffix))
        return self._file.read(len(suffix)) == suffix

    def read(self, count: int) -> bytes:
        return self._file.read(max(0, min(count, self.size - self.tell())))

    def read_at(self, offset: int, count: int) -> bytes:
        """Nothing, if `offset` is outside."""
        return self.read(count) if self.seek(offset) == offset else b""

    def tell(self) -> int:
        return self._file.tell() - self.start

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        # A damaged header may ask for any place at all.
        place = min(max(0, offset + (0, self.tell(), self.size)[whence]), self.size)
        return self._file.seek(self.start + place) - self.start

    def _strip_start(self) -> Iterator[EndTag]:
        for _ in range(MAX_END_TAGS):
            tag = self._leading_tag()
            if tag is None or tag.end > self.end:
                return
            yield tag
            self.start = tag.end
            if self.read_at(0, 1) == b"\0":
                head = self.read_at(0, _LONGEST_GAP)
                if (rest := head.lstrip(b"\0")).startswith((b"ID3", *_SIGNATURES)):
                    self.start += len(head) - len(rest)

    def _strip_end(self) -> Iterator[EndTag]:
        for _ in range(MAX_END_TAGS):
            tag = self._trailing_tag()
            if tag is None or tag.start < self.start:
                return
            yield tag
            self.end = tag.start

    def _leading_tag(self) -> EndTag | None:
        header = self.read_at(0, _APE_FOOTER)
        if length := ape_length(header):
            return EndTag("APEv2", self.start, self.start + length)
        if len(header) < _ID3_HEADER or not header.startswith(b"ID3"):
            return None
        length = id3_length(header)
        # Some taggers set the footer's flag and write no footer.
        if header[3] == 4 and header[5] & 0x10 and self.read_at(length, 3) == b"3DI":
            length += _ID3_HEADER
        return EndTag("ID3v2", self.start, self.start + length)

    def _trailing_tag(self) -> EndTag | None:
        if (footer := self._last(_APE_FOOTER)).startswith(b"APETAGEX"):
            length = int.from_bytes(footer[12:16], "little")
            if footer[23] & 0x80 and self._last(length + _APE_FOOTER, 8) == b"APETAGEX":
                length += _APE_FOOTER
            return EndTag("APEv2", self.end - length, self.end) if length >= _APE_FOOTER else None
        if (footer := self._last(_ID3_HEADER)).startswith(b"3DI"):
            length = id3_length(footer) + _ID3_HEADER
            if self._last(length, 3) == b"ID3":
                return EndTag("ID3v2", self.end - length, self.end)
        if length := self._lyrics_length():
            return EndTag("Lyrics3", self.end - length, self.end)
        if self._last(_ID3V1, 3) == b"TAG" and self._last(_ID3V1 + 3, 8) != b"APETAGEX":
            return EndTag("ID3v1", self.end - _ID3V1, self.end)
        return None

    def _lyrics_length(self) -> int:
        footer = self._last(_LYRICS3_FOOTER)
        if footer.endswith(b"LYRICS200") and footer[:6].isdigit():
            length = int(footer[:6]) + _LYRICS3_FOOTER
            return length if self._last(length, 11) == b"LYRICSBEGIN" else 0
        if footer.endswith(b"LYRICSEND"):
            tail = self._last(min(self.size, _LONGEST_LYRICS3V1))
            return len(tail) - at if (at := tail.rfind(b"LYRICSBEGIN")) >= 0 else 0
        return 0

    def _last(self, length: int, count: int | None = None) -> bytes:
        """The last `length` bytes, or the first `count` of them."""
        return self.read_at(self.size - length, count or length)


def id3_length(header: bytes) -> int:
    """The length of the ID3v2 tag that has this header, or this footer, without the footer."""
    size = header[6:_ID3_HEADER]
    return _ID3_HEADER + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(size[::-1]))


def ape_length(header: bytes) -> int:
    """The length of the APEv2 tag that begins with `header`, or 0 if that is no such header."""
    if len(header) >= _APE_FOOTER and header.startswith(b"APETAGEX") and header[23] & 0x20:
        return int.from_bytes(header[12:16], "little") + _APE_FOOTER
    return 0


@contextmanager
def open_payload(path: Path, buffer_size: int = _BUFFER) -> Iterator[Payload]:
    """Open a local regular file. A pipe or a device is refused without waiting on it."""
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
        raise FileError(path, f"this is {kind}; name an audio file")
    with path.open("rb", buffering=buffer_size) as file:
        yield Payload(file)
