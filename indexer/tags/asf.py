"""The attributes in the header of a WMA file. Nothing after the header counts its bytes."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO, ClassVar
from uuid import UUID

from indexer.tags.fields import (
    Field,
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
    shifted,
)

ASF_HEADER = UUID("75B22630-668E-11CF-A6D9-00AA0062CE6C").bytes_le
_DESCRIPTION = UUID("75B22633-668E-11CF-A6D9-00AA0062CE6C").bytes_le
_FILE_PROPERTIES = UUID("8CABDCA1-A947-11CF-8EE4-00C00C205365").bytes_le
_EXTENSION = UUID("5FBF03B5-A92E-11CF-8EE3-00C00C205365").bytes_le
_EXTENDED_DESCRIPTION = UUID("D2D0A440-E307-11D2-97F0-00A0C95EA850").bytes_le
_METADATA = UUID("C5F8CBEA-5BAF-4877-8467-AA8C44FA4CCA").bytes_le
_LIBRARY = UUID("44231C94-9498-49D1-A141-1D134E457054").bytes_le

# A field's place is the index of its list here. New fields go in the first.
_LISTS = (_EXTENDED_DESCRIPTION, _METADATA, _LIBRARY)
_FIXED = len(_LISTS)  # the place of the five strings of the description, which we only read
_FIXED_NAMES = ("Title", "Author", "Copyright", "Description", "Rating")
_CODEC = "utf-16-le"
_TEXT, _BYTES = 0, 1


@dataclass(frozen=True, slots=True)
class _Object:
    guid: bytes
    start: int
    end: int


class Asf(Tag):
    roles: ClassVar = {
        "author": Role.ARTIST,
        "title": Role.TITLE,
        "wm/albumtitle": Role.ALBUM,
        "wm/genre": Role.GENRE,
        "wm/beatsperminute": Role.BPM,
        "wm/initialkey": Role.KEY,
        "initialkey": Role.KEY,
        "wm/comments": Role.COMMENT,
        "description": Role.SPARE_COMMENT,
    }
    dialect = "ASF"
    key_name = "WM/InitialKey"
    comment_name = "WM/Comments"

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        length = number(read_at(file, 16, 8), 0, 8, "little")
        self._header = header = read_at(file, 0, length)
        top = bounded(_objects(header, 30, len(header)))
        if not top or top[-1].end != length:
            self.flaw = "its ASF header is damaged"
        self._found = {part.guid: part for part in reversed(top)}
        if extension := self._found.get(_EXTENSION):
            inner = bounded(_objects(header, extension.start + 46, extension.end))
            self._found = {part.guid: part for part in reversed(inner)} | self._found
        self.missing = int(_EXTENDED_DESCRIPTION not in self._found)
        self.fields = bounded(self._read_fields())

    def same_name(self, name: str, other: str) -> bool:
        return name == other

    def adding(self, fields: Sequence[Field], field: Field) -> list[Field]:
        return sorted([*fields, field], key=lambda each: each.place)

    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        label, value = encode(name + "\0", _CODEC), encode(text + "\0", _CODEC)
        if like and like.place:
            sizes = struct.pack("<HHI", len(label), _TEXT, len(value))
            raw = like.raw[:4] + sizes + label + value
        else:
            raw = pack(len(label), 2, "little") + label + pack(_TEXT, 2, "little")
            raw += pack(len(value), 2, "little") + value
        return self._record(raw, 0, like.place if like else 0)

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        splices, inner_growth, objects = [], 0, 0
        extension = self._found.get(_EXTENSION)
        for place, guid in enumerate(_LISTS):
            old, new = ([f for f in each if f.place == place] for each in (self.fields, fields))
            if old == new:
                continue
            end = len(self._header)
            part = self._found.get(guid, _Object(guid, end, end))
            rest = self._header[part.start + 26 + len(joined(old)) : part.end]
            content = pack(len(new), 2, "little") + joined(new) + rest
            stored = guid + pack(24 + len(content), 8, "little") + content
            if prune and not place and not new:
                stored = b""
            splices.append(Splice(part.start, part.end, stored))
            objects += bool(stored) - (guid in self._found)
            if extension and extension.start < part.start < extension.end:
                inner_growth += splices[-1].growth
        growth = sum(splice.growth for splice in splices)
        numbers = [(16, 8, growth), (24, 4, objects)]
        if extension:
            numbers += [(extension.start + 16, 8, inner_growth)]
            numbers += [(extension.start + 42, 4, inner_growth)]
        properties = self._found.get(_FILE_PROPERTIES)
        # A recording of a live stream leaves the length of the file at nothing.
        if properties and number(self._header, properties.start + 40, 8, "little"):
            numbers.append((properties.start + 40, 8, growth))
        return splices + [shifted(self._file, at, n, "little", by) for at, n, by in numbers if by]

    def _read_fields(self) -> Iterator[Field]:
        for place, guid in enumerate(_LISTS):
            if part := self._found.get(guid):
                content, at = self._header[part.start + 24 : part.end], 2
                for _ in range(number(content, 0, 2, "little")):
                    field = self._record(content, at, place)
                    at += len(field.raw)
                    yield field
        if part := self._found.get(_DESCRIPTION):
            at = part.start + 34
            for index, name in enumerate(_FIXED_NAMES):
                end = at + number(self._header, part.start + 24 + 2 * index, 2, "little")
                raw, at = self._header[at : min(end, part.end)], end
                yield Field(name, self.role_of(name), decode(raw, _CODEC).rstrip("\0"), raw, _FIXED)

    def _record(self, content: bytes, start: int, place: int) -> Field:
        if place:
            name_at = start + 12
            name_end = value_at = name_at + number(content, start + 4, 2, "little")
            kind = number(content, start + 6, 2, "little")
            end = value_at + number(content, start + 8, 4, "little")
        else:
            name_at = start + 2
            name_end = name_at + number(content, start, 2, "little")
            kind, value_at = number(content, name_end, 2, "little"), name_end + 4
            end = value_at + number(content, name_end + 2, 2, "little")
        if end > len(content):
            raise UnsafeError("its ASF attributes are cut short")
        name = decode(content[name_at:name_end], _CODEC).rstrip("\0")
        role, text = None if kind == _BYTES else self.role_of(name), ""
        if role and kind == _TEXT:
            text = decode(content[value_at:end], _CODEC).rstrip("\0")
        elif role:
            text = str(number(content, value_at, min(end - value_at, 8), "little"))
        return Field(name, role, text, content[start:end], place)


def _objects(header: bytes, start: int, end: int) -> Iterator[_Object]:
    while 24 <= (length := number(header, start + 16, 8, "little")) <= end - start:
        yield _Object(header[start : start + 16], start, start + length)
        start += length
