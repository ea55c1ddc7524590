"""Walking the chunks of WAV, AIFF and their kin, for the decoder and for the tagger."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from indexer.audio.payload import id3_length
from indexer.audio.view import ByteOrder, ReadAt

BARE_TAG = b"ID3"  # the name that we give an ID3 tag that was appended without a chunk


class Chunk(NamedTuple):
    name: bytes
    start: int
    content: int
    length: int
    end: int  # after the byte that pads an odd length


@dataclass(frozen=True, slots=True)
class Layout:
    """How a format lays out its chunks. Lengths are in bytes."""

    signature: bytes
    first_chunk: int
    audio_name: bytes
    order: ByteOrder
    width: int = 4
    """Of a chunk's length."""
    name_width: int = 4
    alignment: int = 2
    counted_header: int = 0
    """How much of a chunk's header its length includes."""
    preamble: int = 0
    """What the audio chunk holds before its samples."""

    @property
    def header(self) -> int:
        return self.name_width + self.width

    def aligned(self, place: int) -> int:
        return place + -place % self.alignment

    def chunk_at(self, read_at: ReadAt, start: int) -> Chunk:
        """Whatever lies there is taken for a chunk, which may reach past the end of the file."""
        header, content = read_at(start, self.header), start + self.header
        length = max(0, int.from_bytes(header[self.name_width :], self.order) - self.counted_header)
        return Chunk(header[:4], start, content, length, content + self.aligned(length))

    def walk(self, read_at: ReadAt, start: int, end: int) -> Iterator[Chunk]:
        """Up to the first that has no printable name."""
        while start + self.header <= end:
            chunk = self.chunk_at(read_at, start)
            if chunk.name in (b"ID3\2", b"ID3\3", b"ID3\4"):
                length = id3_length(read_at(start, 10))
                chunk = Chunk(BARE_TAG, start, start, length, start + length)
            elif not all(32 <= byte < 127 for byte in chunk.name):
                return
            yield chunk
            start = chunk.end


WAV = Layout(rb"RIFF....WAVE", 12, b"data", "little")
RF64 = Layout(rb"(?:RF|BW)64....WAVEds64", 12, b"data", "little")
W64 = Layout(rb"riff.{20}wave", 40, b"data", "little", 8, 16, alignment=8, counted_header=24)
AIFF = Layout(rb"FORM....AIF[FC]", 12, b"SSND", "big", preamble=8)
DSDIFF = Layout(rb"FRM8.{8}DSD ", 16, b"DSD ", "big", 8)
_LAYOUTS = (
    *(WAV, RF64, W64, AIFF, DSDIFF),
    Layout(rb"RIFX....WAVE", 12, b"data", "big"),
    Layout(rb"caff\0\x01", 8, b"data", "big", 8, alignment=1, preamble=4),
)


def layout_of(head: bytes) -> Layout | None:
    """By a file's first 40 bytes."""
    return next((each for each in _LAYOUTS if re.match(each.signature, head, re.DOTALL)), None)
