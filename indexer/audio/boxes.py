"""Walking the boxes of an MP4 file, for the decoder and for the tagger."""

from collections.abc import Iterator
from typing import NamedTuple

from indexer.audio.view import ReadAt


class Box(NamedTuple):
    kind: bytes
    start: int
    content: int
    end: int


def boxes(read_at: ReadAt, start: int, end: int) -> Iterator[Box]:
    """The last may reach past `end`. Zeros read as one box that fills the rest."""
    while start + 8 <= end:
        header = read_at(start, 16)
        length, content = int.from_bytes(header[:4]) or end - start, start + 8
        if length == 1:
            length, content = int.from_bytes(header[8:]), start + 16
        if start + length < content:
            return
        yield Box(header[4:8], start, content, start + length)
        start += length
