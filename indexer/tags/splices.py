"""Reading a file's bytes within limits, and stating a change to them as splices."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple, TypeVar

from indexer.audio.view import ByteOrder

# A tag is read whole, by every scan worker at once. Real ones with a booklet of scans reach 20 MB.
MAX_TAG_BYTES = 64 * 2**20
# Likewise for fields, chunks or pages. An audiobook with chapters has a few hundred.
MAX_PARTS = 50_000
_BLOCK = 2**18  # small enough to stay in the processor's cache

Part = TypeVar("Part")


class UnsafeError(Exception):
    """The file cannot be changed without a risk of harm."""


class OversizeError(UnsafeError):
    def __init__(self) -> None:
        limits = f"{MAX_TAG_BYTES >> 20} MB or {MAX_PARTS:,} fields"
        super().__init__(f"its tags exceed {limits}; remove some pictures with a tag editor")


class Splice(NamedTuple):
    """Replaces the bytes of a file from `start` up to `end` with `data`."""

    start: int
    end: int
    data: bytes

    @property
    def growth(self) -> int:
        return len(self.data) - (self.end - self.start)


def size_of(file: BinaryIO) -> int:
    return file.seek(0, os.SEEK_END)


def read_at(file: BinaryIO, start: int, length: int) -> bytes:
    """Up to `length` bytes. A length that the file only claims to have takes no memory."""
    length = min(length, size_of(file) - start)
    if length > MAX_TAG_BYTES:
        raise OversizeError
    file.seek(start)
    return file.read(max(length, 0))


def bounded(parts: Iterable[Part]) -> list[Part]:
    found = list(islice(parts, MAX_PARTS + 1))
    if len(found) > MAX_PARTS:
        raise OversizeError
    return found


def number(data: bytes, start: int, width: int, order: ByteOrder = "big") -> int:
    return int.from_bytes(data[start : start + width], order)


def shifted(file: BinaryIO, start: int, width: int, order: ByteOrder, by: int) -> Splice:
    """The splice that adds `by` to a number in the file."""
    value = int.from_bytes(read_at(file, start, width), order) + by
    return Splice(start, start + width, value.to_bytes(width, order))


def spliced(file: BinaryIO, splices: Iterable[Splice]) -> Iterator[bytes]:
    """The bytes of the changed file, a block at a time."""
    at, size = 0, size_of(file)
    for splice in [*sorted(splices), Splice(size, size, b"")]:
        if not at <= splice.start <= splice.end <= size:
            raise UnsafeError("its parts overlap, or reach past its end")
        for start in range(at, splice.start, _BLOCK):
            file.seek(start)
            yield file.read(min(_BLOCK, splice.start - start))
        yield splice.data
        at = splice.end
