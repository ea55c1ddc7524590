# mypy: disable-error-code="no-untyped-call, assignment"
"""Vorbis comments, and their place in a FLAC file."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any, BinaryIO

from mutagen import flac

from indexer.tags.fields import Family, Field, Tag, keep_padding
from indexer.tags.splices import Splice, bounded, number, read_at

COMMENT_BLOCK, LAST_BLOCK = 4, 0x80


def _counted(data: bytes) -> bytes:
    return len(data).to_bytes(4, "little") + data


class VorbisComments(Tag):
    """A vendor string and a counted list of NAME=value.

    mutagen alters an entry that is not UTF-8, or has no valid name. So it lays out the blocks or
    pages, and gets the entries from us as bytes.
    """

    family = Family.VORBIS

    def __init__(self, stored: bytes) -> None:
        at = 8 + number(stored, 0, 4, "little")
        self._vendor, count = stored[: at - 4], number(stored, at - 4, 4, "little")
        super().__init__(bounded(_fields(stored, at, count)))
        at += sum(len(field.raw) for field in self.fields)
        self.rest = stored[at:]
        if len(self.fields) < count or at > len(stored):
            self.flaw = "its Vorbis comments are cut short"

    def render(self, fields: Sequence[Field]) -> bytes:
        raws = (_counted(f"{f.name}=".encode() + f.value) if f.edited else f.raw for f in fields)
        return self._vendor + len(fields).to_bytes(4, "little") + b"".join(raws)

    def saved_by(self, audio: Any, header: bytes, comments: bytes) -> bytes:
        audio.tags.write = lambda framing=False: comments
        audio.save(copy := BytesIO(header), padding=keep_padding)
        return copy.getvalue()


class _Flac(flac.FLAC):
    METADATA_BLOCKS = (flac.StreamInfo, flac.Padding)  # All others pass through unparsed.


class FlacComments(VorbisComments):
    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self.start = file, start
        self.blocks = bounded(_blocks(file, start + 4, end))
        found = ((a + 4, b - a - 4) for kind, a, b in self.blocks if kind & 0x7F == COMMENT_BLOCK)
        span = next(found, None)
        super().__init__(read_at(file, *span) if span else _counted(b"tonal") + bytes(4))
        if not self.blocks or not self.blocks[-1][0] & LAST_BLOCK:
            self.flaw = "its FLAC metadata blocks are damaged"

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        end = self.blocks[-1][2]
        header = read_at(self.file, self.start, end - self.start)
        audio = _Flac(BytesIO(header))
        if audio.tags is None:
            audio.add_tags()
        saved = self.saved_by(audio, header, self.render(fields) + self.rest)
        return [Splice(self.start, end, saved)]


def _fields(stored: bytes, at: int, count: int) -> Iterator[Field]:
    for _ in range(count):
        if (end := at + 4 + number(stored, at, 4, "little")) > len(stored):
            return
        name, _equals, value = stored[at + 4 : end].partition(b"=")
        yield Field.of(name.decode("latin-1"), value, stored[at:end])
        at = end


def _blocks(file: BinaryIO, start: int, limit: int) -> Iterator[tuple[int, int, int]]:
    """The type byte, start and end of each whole metadata block. Type 127 is the audio's start."""
    kind = 0
    while not kind & LAST_BLOCK and len(header := read_at(file, start, 4)) == 4:
        kind, end = header[0], start + 4 + number(header, 1, 3)
        if end > limit or kind & 0x7F == 0x7F:
            return
        yield kind, start, end
        start = end
