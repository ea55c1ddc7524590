"""Vorbis comments, and their place in a FLAC file."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO, ClassVar

from indexer.tags.fields import (
    MAX_PARTS,
    Field,
    OversizeError,
    Role,
    Splice,
    Tag,
    UnsafeError,
    bounded,
    decode,
    encode,
    joined,
    number,
    pack,
    read_at,
    size_of,
)

# The names that APEv2 shares with Vorbis comments.
PLAIN_ROLES = {
    "artist": Role.ARTIST,
    "title": Role.TITLE,
    "album": Role.ALBUM,
    "genre": Role.GENRE,
    "bpm": Role.BPM,
    "initialkey": Role.KEY,
    "initial_key": Role.KEY,
    "initial key": Role.KEY,
    "key": Role.SHARED_KEY,
    "comment": Role.COMMENT,
}

_NO_COMMENTS = b"\5\0\0\0tonal\0\0\0\0"
_COMMENT_BLOCK, _LAST_BLOCK = 4, 0x80


class VorbisComments(Tag):
    """A vendor string and a counted list of NAME=value. What follows the list is kept."""

    roles: ClassVar = PLAIN_ROLES | {"description": Role.SPARE_COMMENT, "tempo": Role.BPM}
    dialect = "Vorbis comments"
    key_name = "INITIALKEY"
    comment_name = "COMMENT"
    shared_key_name = "KEY"

    def __init__(self, stored: bytes) -> None:
        at = 4 + number(stored, 0, 4, "little")
        self._vendor = stored[:at]
        count = number(stored, at, 4, "little")
        at += 4
        fields: list[Field] = []
        while len(fields) < count:
            end = at + 4 + number(stored, at, 4, "little")
            if end > len(stored):
                break
            if len(fields) == MAX_PARTS:
                raise OversizeError
            fields.append(self._field(stored[at:end]))
            at = end
        if len(fields) < count or at > len(stored):
            self.flaw = "its Vorbis comments are cut short"
        self.fields, self._rest = fields, stored[at:]

    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        entry = encode(f"{name}={text}", "utf-8")
        return self._field(pack(len(entry), 4, "little") + entry)

    def _render(self, fields: Sequence[Field]) -> bytes:
        return self._vendor + pack(len(fields), 4, "little") + joined(fields) + self._rest

    def _field(self, raw: bytes) -> Field:
        equals = raw.find(b"=", 4)
        name = decode(raw[4:equals], "utf-8") if equals > 0 else ""
        role = self.role_of(name)
        return Field(name, role, decode(raw[equals + 1 :], "utf-8") if role else "", raw)


class FlacComments(VorbisComments):
    """The comment block of the FLAC stream at `start`. Seek points do not count the blocks."""

    def __init__(self, file: BinaryIO, start: int) -> None:
        self._blocks = bounded(_blocks(file, start + 4))
        found = [i for i, (kind, _, _) in enumerate(self._blocks) if kind & 0x7F == _COMMENT_BLOCK]
        self.missing = int(not found)
        # A new block goes second, because the stream's description must come first.
        self._index = found[0] if found else 1
        if not self._blocks:
            raise UnsafeError("its FLAC header is cut short")
        if found:
            _, block_start, end = self._blocks[self._index]
            super().__init__(read_at(file, block_start + 4, end - block_start - 4))
        else:
            super().__init__(_NO_COMMENTS)
        if not self._blocks[-1][0] & _LAST_BLOCK:
            self.flaw = "its FLAC metadata blocks are damaged"

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        content = self._render(fields)
        sized = pack(len(content), 3, "big") + content
        kind_before, start_before, end_before = self._blocks[self._index - 1]
        if self.missing:
            block = bytes([_COMMENT_BLOCK | kind_before & _LAST_BLOCK]) + sized
            return [
                Splice(start_before, start_before + 1, bytes([kind_before & ~_LAST_BLOCK])),
                Splice(end_before, end_before, block),
            ]
        kind, start, end = self._blocks[self._index]
        if prune and not fields and self._index:
            return [
                Splice(start_before, start_before + 1, bytes([kind_before | kind & _LAST_BLOCK])),
                Splice(start, end, b""),
            ]
        return [Splice(start + 1, end, sized)]


def _blocks(file: BinaryIO, start: int) -> Iterator[tuple[int, int, int]]:
    """The type byte, start and end of each whole metadata block."""
    size = size_of(file)
    while len(header := read_at(file, start, 4)) == 4:
        end = start + 4 + number(header, 1, 3, "big")
        if end > size or header[0] & 0x7F == 0x7F:  # That type is forbidden: this is audio.
            return
        yield header[0], start, end
        if header[0] & _LAST_BLOCK:
            return
        start = end
