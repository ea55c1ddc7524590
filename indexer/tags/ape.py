# mypy: disable-error-code="no-untyped-call"
"""An APE tag. mutagen rejects one with text that is not UTF-8, so it gets the items as bytes."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import BinaryIO

from mutagen.apev2 import TEXT, APEBinaryValue, APEv2

from indexer.audio.payload import ape_length
from indexer.tags.fields import Family, Field, Tag
from indexer.tags.splices import Splice, bounded, number, read_at

_EDGE = 32  # the length of the header, and of the footer


class Ape(Tag):
    family = Family.APE

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.start, self.end = start, end
        self.stored = stored = read_at(file, start, end - start)
        count = number(stored[-_EDGE:], 16, 4, "little")
        items = stored[_EDGE if ape_length(stored) else 0 : -_EDGE]
        super().__init__(bounded(_fields(items, count)))
        if len(self.fields) < count:
            self.flaw = "its APE tag is cut short"

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        tag, copy = APEv2(), BytesIO()
        for field in fields:
            value = APEBinaryValue(field.value if field.edited else field.raw[1:])
            value.kind = TEXT if field.edited else field.raw[0]
            tag[field.name] = value
        tag.save(copy)
        return [Splice(self.start, self.end, copy.getvalue() if fields else b"")]


def _fields(items: bytes, count: int, at: int = 0) -> Iterator[Field]:
    """A field's `raw` is a byte for its kind, and its value."""
    for _ in range(count):
        value_at = items.find(b"\0", at + 8) + 1
        end = value_at + number(items, at, 4, "little")
        if not 0 < value_at <= end <= len(items):
            return
        name, kind = items[at + 8 : value_at - 1].decode("latin-1"), items[at + 4] >> 1 & 3
        raw, at = bytes([kind]) + items[value_at:end], end
        yield Field.of(name, raw[1:], raw) if kind == TEXT else Field(name, None, raw=raw)
