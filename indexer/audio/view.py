"""A file as we want FFmpeg to see it: stretches of the real one, and corrected bytes between."""

import os
from collections.abc import Callable, Iterable
from typing import Literal

from indexer.audio.payload import Payload

ByteOrder = Literal["little", "big"]
ReadAt = Callable[[int, int], bytes]
"""Takes an offset and a count, and returns at most that many bytes of a file."""


class View:
    """A nameless file with its own position. Each piece is a range of `source`, or new bytes."""

    def __init__(self, source: "Payload | View", pieces: Iterable[range | bytes]) -> None:
        self._source = source
        self._pieces = list(pieces)
        self._position = 0
        self.size = sum(map(len, self._pieces))

    def part(self, start: int, end: int) -> "View":
        return View(self, [range(start, end)])

    def read_at(self, offset: int, count: int) -> bytes:
        """Fewer bytes at the end, and none if `offset` is outside."""
        found = []
        for piece in self._pieces if offset >= 0 else ():
            if wanted := piece[offset : offset + count]:
                if isinstance(wanted, range):
                    wanted = self._source.read_at(wanted.start, len(wanted))
                found.append(wanted)
                count -= len(wanted)
            offset = max(0, offset - len(piece))
        return b"".join(found)

    def number_at(self, offset: int, width: int, order: ByteOrder) -> int:
        return int.from_bytes(self.read_at(offset, width), order)

    def before(self, end: int, count: int) -> bytes:
        """The `count` bytes that come before `end`, or as many as there are."""
        return self.read_at(max(0, end - count), min(end, count))

    def read(self, count: int) -> bytes:
        data = self.read_at(self._position, count)
        self._position += len(data)
        return data

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        # A damaged header may ask for any place at all.
        self._position = min(max(0, offset + (0, self._position, self.size)[whence]), self.size)
        return self._position
