"""An APE tag (v1 or v2), at the end of a file or just before its ID3v1 tag."""

import struct
from collections.abc import Iterator, Sequence
from typing import BinaryIO, ClassVar

from indexer.tags.fields import (
    Field,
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
)
from indexer.tags.id3v1 import start_of_trailers
from indexer.tags.vorbis import PLAIN_ROLES

_MAGIC = b"APETAGEX"
_EDGE = 32  # the length of the header, and of the footer
_HAS_HEADER, _IS_HEADER = 1 << 31, 1 << 29
_NOT_TEXT = 0b110


def _new_edge(flags: int) -> bytes:
    return struct.pack("<8sIIII8x", _MAGIC, 2000, _EDGE, 0, flags)


class Ape(Tag):
    roles: ClassVar = PLAIN_ROLES
    dialect = "APE"
    key_name = "INITIALKEY"
    comment_name = "Comment"

    def __init__(self, file: BinaryIO) -> None:
        self._start = self._end = start_of_trailers(file)
        footer = read_at(file, self._end - _EDGE, _EDGE)
        if not footer.startswith(_MAGIC):
            self.missing = 1
            self._header, self._footer = _new_edge(_HAS_HEADER | _IS_HEADER), _new_edge(_HAS_HEADER)
            self._rest = b""
            return
        length, count, flags = struct.unpack_from("<III", footer, 12)
        if not _EDGE <= length <= self._end:
            raise UnsafeError("its APE tag states a wrong length")
        self._start -= length
        items = read_at(file, self._start, length - _EDGE)
        header = read_at(file, self._start - _EDGE, _EDGE)
        self._header = header if flags & _HAS_HEADER and header.startswith(_MAGIC) else b""
        self._footer = footer
        self._start -= len(self._header)
        self.fields = [self._field(item) for item in bounded(_items(items, count))]
        self._rest = items[len(joined(self.fields)) :]
        if len(self.fields) < count:
            self.flaw = "its APE tag is cut short"

    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        value = encode(text, "utf-8")
        flags = like.raw[4:8] if like else bytes(4)
        return self._field(pack(len(value), 4, "little") + flags + name.encode() + b"\0" + value)

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        if prune and not fields:
            return [Splice(self._start, self._end, b"")]
        items = joined(fields) + self._rest
        counts = struct.pack("<II", len(items) + _EDGE, len(fields))
        header, footer = (
            edge and edge[:12] + counts + edge[20:] for edge in (self._header, self._footer)
        )
        return [Splice(self._start, self._end, header + items + footer)]

    def _field(self, item: bytes) -> Field:
        name_end = item.index(b"\0", 8)
        name = item[8:name_end].decode("latin-1")
        role = None if item[4] & _NOT_TEXT else self.role_of(name)
        text = decode(item[name_end + 1 :], "utf-8").rstrip("\0") if role else ""
        return Field(name, role, text, item)


def _items(stored: bytes, count: int) -> Iterator[bytes]:
    at = 0
    for _ in range(count):
        name_end = stored.find(b"\0", at + 8)
        end = name_end + 1 + number(stored, at, 4, "little")
        if name_end < 0 or end > len(stored):
            return
        yield stored[at:end]
        at = end
