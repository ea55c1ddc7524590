# mypy: disable-error-code="no-untyped-call"
"""The iTunes item list of an MP4 file, at moov/udta/meta/ilst.

mutagen may respell an item that it parses, so those that we do not change pass through unparsed.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from io import BytesIO
from typing import BinaryIO

from mutagen.mp4 import MP4Tags

from indexer.audio.boxes import Box, boxes
from indexer.tags.fields import Family, Field, Tag, keep_padding
from indexer.tags.splices import Splice, UnsafeError, bounded, number, read_at, shifted

_PATH = (b"moov", b"udta", b"meta", b"ilst")
_LEADS_TO_OFFSETS = b"moov trak mdia minf stbl moof traf mfra meta".split()


class Atom(Box):
    def children(self, file: BinaryIO) -> list["Atom"]:
        # "meta" begins with a version, except where QuickTime wrote it.
        versioned = self.kind == b"meta" and read_at(file, self.content + 4, 4) != b"hdlr"
        return bounded(_atoms(file, self.content + 4 * versioned, self.end))

    def read(self, file: BinaryIO) -> bytes:
        return read_at(file, self.content, self.end - self.content)


class Mp4(Tag):
    """An item is named by its atom, or by "----:mean:name" if it is free-form."""

    family = Family.MP4

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self._root = file, Atom(b"", start, start, end)
        self.path = self._descend(self._root, _PATH)
        if not self.path:
            raise UnsafeError("its MP4 index (the moov atom) is missing or cut short")
        last, inside = self.path[-1], self.path[-1].children(file)
        self._end = inside[-1].end if inside else last.content
        items = BytesIO(last.read(file) if last.kind == b"ilst" else b"")
        atoms = bounded(_atoms(items, 0, len(items.getvalue())))
        super().__init__([_field(item, items) for item in atoms])
        if read_at(file, self._end, last.end - self._end).strip(b"\0"):
            self.flaw = "its MP4 tags are damaged"
        for part in self.path[2].children(file) if self.path[2:] else ():
            if part.kind == b"hdlr" and part.read(file)[8:12] in (b"mdta", b"ID32"):
                self.flaw = "its tags are not of the iTunes kind, and the two cannot be mixed"

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        tags = MP4Tags()
        for field in fields:
            if field.edited and field.name.startswith("----"):
                tags[field.name] = field.value.split(b"\0")
            elif field.edited and field.name == "tmpo":
                tags[field.name] = [round(float(field.text))]
            elif field.edited:
                tags[field.name] = field.text.split("\0")
            else:  # This is where mutagen keeps the items that it saves unparsed.
                tags._failed_atoms.setdefault(field.name[:4], []).append(field.raw)
        start, end = (self.path[2].start, self.path[2].end) if self.path[2:] else (self._end,) * 2
        meta = read_at(self.file, start, end - start)
        tags.save(copy := BytesIO(_atom(b"moov", _atom(b"udta", meta))), padding=keep_padding)
        parents = self.path[:2]
        return self.resized(parents, Splice(start, end, copy.getvalue()[8 * len(parents) :]))

    def resized(self, parents: Sequence[Atom], change: Splice) -> list[Splice]:
        """`change`, with the lengths of the atoms around it and the offsets that it moves."""
        splices = [change, *self._moved_offsets(self._root, change)] if change.growth else [change]
        for parent in parents:
            if parent.content - parent.start == 16:
                splices.append(shifted(self.file, parent.start + 8, 8, "big", change.growth))
            elif any(read_at(self.file, parent.start, 4)):  # 0 means up to the end
                splices.append(shifted(self.file, parent.start, 4, "big", change.growth))
        return splices

    def _moved_offsets(self, parent: Atom, change: Splice) -> Iterator[Splice]:
        """mutagen would correct only the first fragment of a fragmented file."""
        for part in parent.children(self.file):
            if part.kind in _LEADS_TO_OFFSETS:
                yield from self._moved_offsets(part, change)
            elif part.kind == b"iloc" or (parent.kind, part.kind) == (b"stbl", b"saio"):
                raise UnsafeError("it holds items at fixed places, which a longer tag would move")
            elif part.kind in (b"stco", b"co64", b"tfhd", b"tfra"):
                table = bytearray(content := part.read(self.file))
                first, count, stride, width = _offset_layout(part.kind, content)
                for at in range(first, min(first + count * stride, len(content)), stride):
                    if (offset := number(content, at, width)) >= change.end:
                        table[at : at + width] = (offset + change.growth).to_bytes(width)
                if table != content:
                    yield Splice(part.content, part.end, bytes(table))

    def _descend(self, parent: Atom, kinds: Sequence[bytes]) -> list[Atom]:
        """The longest chain of atoms along `kinds`. A file may have several "udta"."""
        parts = (p for p in parent.children(self.file) if p.kind == kinds[0]) if kinds else ()
        return max(([p, *self._descend(p, kinds[1:])] for p in parts), key=len, default=[])


def _atom(kind: bytes, content: bytes) -> bytes:
    return (8 + len(content)).to_bytes(4) + kind + content


def _atoms(file: BinaryIO, start: int, end: int) -> Iterator[Atom]:
    """The whole atoms from `start` on, up to the first that does not fit before `end`."""
    for box in boxes(partial(read_at, file), start, end):
        if box.end > end or not any(read_at(file, box.start, 8)):
            return
        yield Atom(*box)


def _field(item: Atom, file: BinaryIO) -> Field:
    parts = [(part.kind, part.read(file)) for part in item.children(file)]
    labels = [content[4:] for kind, content in parts if kind != b"data" and item.kind == b"----"]
    name = b":".join([item.kind, *labels]).decode("latin-1")
    values = []
    for value in (content for kind, content in parts if kind == b"data"):
        if name in ("tmpo", "gnre"):  # A genre is its number in ID3v1, plus one.
            values.append(b"%d" % max(number(value, 8, 8) - (name == "gnre"), 0))
        elif value[3:4] == b"\2":
            values.append(value[8:].decode("utf-16-be", "replace").encode())
        elif name != "covr":
            values.append(value[8:])
    return Field.of(name, b"\0".join(values), item.read(file))


def _offset_layout(kind: bytes, content: bytes) -> tuple[int, int, int, int]:
    """Where a table's first offset is, how many there are, how far apart, and how wide."""
    width = 8 if kind == b"co64" or content[:1] == b"\1" else 4
    if kind == b"tfhd":
        return 8, number(content, 0, 4) & 1, 8, 8
    if kind == b"tfra":
        numbering = sum((number(content, 8, 4) >> shift & 3) + 1 for shift in (0, 2, 4))
        return 16 + width, number(content, 12, 4), 2 * width + numbering, width
    return 8, number(content, 4, 4), width, width
