"""What all tag formats have in common: a list of fields, and splices that store another list.

A tag is never written afresh. Each field keeps the bytes that it was read from, and a change
replaces those of one field and the lengths and offsets that depend on them. Padding stays as it
is, so putting the old field back gives the old file.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from typing import BinaryIO, ClassVar, Literal, TypeVar

# A tag is read whole, by every scan worker at once. Real ones with a booklet of scans reach 20 MB.
MAX_TAG_BYTES = 64 * 2**20
# Likewise for fields, chunks or pages. An audiobook with chapters has a few hundred.
MAX_PARTS = 50_000

ByteOrder = Literal["big", "little"]
Part = TypeVar("Part")


class UnsafeError(Exception):
    """The file is not laid out as its format demands, so no change to it is sure to be harmless."""


class OversizeError(UnsafeError):
    def __init__(self) -> None:
        super().__init__(
            f"its tags exceed {MAX_TAG_BYTES >> 20} MB or {MAX_PARTS:,} fields; "
            "remove some pictures with a tag editor"
        )


class Role(StrEnum):
    ARTIST = "artist"
    TITLE = "title"
    ALBUM = "album"
    GENRE = "genre"
    BPM = "bpm"
    KEY = "key"
    # A field that some programs fill with a key and others with data of their own.
    SHARED_KEY = "shared key"
    COMMENT = "comment"
    # What players show when the comment is missing, so a new comment must take its text over.
    SPARE_COMMENT = "spare comment"


@dataclass(frozen=True, slots=True)
class Field:
    """One entry of a tag.

    `text` is decoded without loss, for fields that have a role: a NUL parts its values, and bytes
    that are not text are surrogates. `raw` is the entry as the file stores it. `place` tells apart
    the lists of a format that has several.
    """

    name: str
    role: Role | None
    text: str
    raw: bytes
    place: int = 0


@dataclass(frozen=True, slots=True)
class Splice:
    """The bytes from `start` up to `end` of a file give way to `data`."""

    start: int
    end: int
    data: bytes

    @property
    def growth(self) -> int:
        return len(self.data) - (self.end - self.start)


class Tag(ABC):
    """The tag of one open file, or the place where it would go."""

    roles: ClassVar[Mapping[str, Role]]  # by lower-case name
    dialect: str  # raw fields can pass between tags of one dialect
    key_name: str
    comment_name: str
    shared_key_name: str | None = None
    fields: Sequence[Field] = ()
    missing = 0  # how many nested structures must be made before a field can be stored
    flaw: str | None = None  # why the tag, though partly readable, must not be changed

    @abstractmethod
    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        """A field that holds `text`, in the encoding and language of `like` if that is given."""

    @abstractmethod
    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        """What stores `fields`, and takes away up to `prune` structures that are left empty."""

    @property
    def stored_fields(self) -> Sequence[Field]:
        """The fields that are in the file, not those that a new tag would start with."""
        return self.fields

    def role_of(self, name: str) -> Role | None:
        return self.roles.get(name.lower())

    def same_name(self, name: str, other: str) -> bool:
        return name.lower() == other.lower()

    def adding(self, fields: Sequence[Field], field: Field) -> list[Field]:
        return [*fields, field]


def size_of(file: BinaryIO) -> int:
    return file.seek(0, os.SEEK_END)


def read_at(file: BinaryIO, start: int, length: int) -> bytes:
    """Up to `length` bytes. A length that the file only claims to have takes no memory."""
    length = min(length, size_of(file) - start)
    if start < 0 or length <= 0:
        return b""
    if length > MAX_TAG_BYTES:
        raise OversizeError
    file.seek(start)
    return file.read(length)


def bounded(parts: Iterable[Part]) -> list[Part]:
    found = list(islice(parts, MAX_PARTS + 1))
    if len(found) > MAX_PARTS:
        raise OversizeError
    return found


def number(data: bytes, start: int, width: int, order: ByteOrder) -> int:
    return int.from_bytes(data[start : start + width], order)


def pack(value: int, width: int, order: ByteOrder) -> bytes:
    if not 0 <= value < 256**width:
        raise UnsafeError("a length or an offset would outgrow what its format can hold")
    return value.to_bytes(width, order)


def shifted(file: BinaryIO, start: int, width: int, order: ByteOrder, by: int) -> Splice:
    """The splice that adds `by` to a number in the file."""
    value = int.from_bytes(read_at(file, start, width), order)
    return Splice(start, start + width, pack(value + by, width, order))


def joined(fields: Iterable[Field]) -> bytes:
    return b"".join(field.raw for field in fields)


def decode(data: bytes, codec: str) -> str:
    """Text that `encode` turns back into the same bytes, whether or not they were valid."""
    if codec.startswith("utf-16"):
        return (data + b"\0" * (len(data) % 2)).decode(codec, "surrogatepass")
    return data.decode(codec, "surrogateescape")


def encode(text: str, codec: str) -> bytes:
    errors = "surrogatepass" if codec.startswith("utf-16") else "surrogateescape"
    try:
        return text.encode(codec, errors)
    except UnicodeEncodeError as error:
        raise UnsafeError("a text in its tags is too damaged to be stored again") from error
