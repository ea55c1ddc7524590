"""The cue sheets that an audio file holds itself."""

from collections.abc import Sequence
from typing import NamedTuple

from indexer.tags.fields import Tag
from indexer.tags.splices import number, read_at
from indexer.tags.vorbis import FlacComments

_CUESHEET_BLOCK = 5
_BEFORE_TRACKS, _TRACK, _INDEX = 396, 36, 12  # bytes, in that block (RFC 9639, 8.7)


class Embedded(NamedTuple):
    text: bytes = b""
    """The text of a CUESHEET field."""
    starts: tuple[tuple[int, float], ...] = ()
    """From FLAC's own block: the number of each audio track, and its start in seconds."""


def embedded_sheets(tags: Sequence[Tag]) -> Embedded:
    texts = (f.value for tag in tags for f in tag.fields if f.name.upper() == "CUESHEET" and f.text)
    blocks = (_block_starts(tag) for tag in tags if isinstance(tag, FlacComments))
    return Embedded(next(texts, b""), next(blocks, ()))


def _block_starts(flac: FlacComments) -> tuple[tuple[int, float], ...]:
    spans = [(a + 4, b - a - 4) for kind, a, b in flac.blocks if kind & 0x7F == _CUESHEET_BLOCK]
    if not spans or not (rate := number(read_at(flac.file, flac.start + 18, 3), 0, 3) >> 4):
        return ()
    block, at, starts = read_at(flac.file, *spans[0]), _BEFORE_TRACKS, []
    while at + _TRACK <= len(block):
        is_audio, first = not block[at + 21] & 0x80, at + _TRACK
        end = first + _INDEX * block[first - 1]  # the lead-out has no index
        for index in range(first, end, _INDEX):
            if is_audio and number(block, index + 8, 1) == 1:
                samples = number(block, at, 8) + number(block, index, 8)
                starts.append((block[at + 8], round(samples / rate, 6)))
        at = end
    return tuple(starts)
