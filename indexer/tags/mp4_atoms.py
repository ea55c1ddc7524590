"""The tree of atoms in an MP4 file, and the tables in it that point at the audio."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from indexer.tags.fields import Splice, UnsafeError, bounded, number, pack, read_at, shifted

_LEADS_TO_OFFSETS = {b"moov", b"trak", b"mdia", b"minf", b"stbl", b"moof", b"traf", b"mfra"}
_DEEPEST_TABLE = 5  # moov, trak, mdia, minf, stbl


@dataclass(frozen=True, slots=True)
class Atom:
    kind: bytes
    start: int
    content: int
    end: int

    def read(self, file: BinaryIO) -> bytes:
        return read_at(file, self.content, self.end - self.content)

    def resized(self, file: BinaryIO, by: int) -> list[Splice]:
        if self.content - self.start == 16:
            return [shifted(file, self.start + 8, 8, "big", by)]
        runs_to_the_end = read_at(file, self.start, 4) == bytes(4)
        return [] if runs_to_the_end else [shifted(file, self.start, 4, "big", by)]


def atom(kind: bytes, content: bytes) -> bytes:
    return pack(8 + len(content), 4, "big") + kind + content


def atoms(file: BinaryIO, start: int, end: int) -> list[Atom]:
    """The whole atoms from `start` on, up to the first that does not fit before `end`."""
    return bounded(_walk(file, start, end))


def children(file: BinaryIO, parent: Atom) -> list[Atom]:
    return atoms(file, first_child_at(file, parent), parent.end)


def first_child_at(file: BinaryIO, parent: Atom) -> int:
    # "meta" begins with a version, except where QuickTime wrote it.
    versioned = parent.kind == b"meta" and read_at(file, parent.content + 4, 4) != b"hdlr"
    return parent.content + 4 * versioned


def moved_offsets(
    file: BinaryIO, within: list[Atom], change: Splice, path: tuple[bytes, ...] = ()
) -> Iterator[Splice]:
    """The splices that keep every offset from the start of the file true after `change`."""
    for part in within:
        if part.kind in _LEADS_TO_OFFSETS and len(path) < _DEEPEST_TABLE:
            yield from moved_offsets(file, children(file, part), change, (*path, part.kind))
        elif part.kind == b"meta" and any(c.kind == b"iloc" for c in children(file, part)):
            raise UnsafeError("it holds items at fixed places, which a longer tag would move")
        elif part.kind in (b"stco", b"co64", b"tfhd", b"tfra") or (
            part.kind == b"saio" and b"stbl" in path
        ):
            table = bytearray(content := part.read(file))
            first, count, stride, width = _offset_layout(part.kind, content)
            if first + (count - 1) * stride + width > len(table):
                raise UnsafeError("its table of audio offsets is cut short")
            for at in range(first, first + count * stride, stride):
                if (offset := number(content, at, width, "big")) >= change.end:
                    table[at : at + width] = pack(offset + change.growth, width, "big")
            if table != content:
                yield Splice(part.content, part.end, bytes(table))


def _offset_layout(kind: bytes, content: bytes) -> tuple[int, int, int, int]:
    """Where a table's first offset is, how many there are, how far apart, and how wide."""
    flagged = number(content, 0, 4, "big") & 1
    width = 8 if kind == b"co64" or content[:1] == b"\1" else 4
    if kind == b"tfhd":
        return 8, flagged, 8, 8
    if kind == b"tfra":
        sizes = number(content, 8, 4, "big")
        numbering = 3 + (sizes >> 4 & 3) + (sizes >> 2 & 3) + (sizes & 3)
        return 16 + width, number(content, 12, 4, "big"), 2 * width + numbering, width
    first = 16 if kind == b"saio" and flagged else 8
    return first, number(content, first - 4, 4, "big"), width, width


def _walk(file: BinaryIO, start: int, end: int) -> Iterator[Atom]:
    while start + 8 <= end and len(header := read_at(file, start, 16)) >= 8:
        length, kind = struct.unpack_from(">I4s", header)
        content = start + 8
        if length == 1:
            length, content = number(header, 8, 8, "big"), start + 16
        elif length == 0 and kind != bytes(4):
            length = end - start
        if not content <= start + length <= end:
            return
        yield Atom(kind, start, content, start + length)
        start += length
