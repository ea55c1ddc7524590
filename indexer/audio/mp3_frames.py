"""Runs of whole MP3 frames, found by their headers.

FFmpeg's demuxer hands over one frame at a time, which through Python costs a quarter as much as
decoding it. Its decoder takes many at once.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from indexer.audio.payload import ID3_START, ape_length, id3_length
from indexer.audio.view import View

_CHUNK = 1 << 13  # the frames decoded from this much still fit the cache
_IN_A_ROW = 3  # headers that must follow each other before we believe the first of them
_LOOKAHEAD = _IN_A_ROW * 1441 + 3  # the largest frame has 1,441 bytes
_INFO_MARKS = (b"Xing", b"Info", b"VBRI")
_TAG = re.compile(ID3_START.pattern + rb"|APETAGEX", re.DOTALL)
_MAX_TAGS = 1024  # within one file; looking for more would let a damaged one take hours
_TAG_HEADER = 32  # APEv2's, the longer

_MPEG1_KBPS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG2_KBPS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
# By the header's version bits: samples a frame, bit rates and sample rates.
_VERSIONS = {
    3: (1152, _MPEG1_KBPS, (44_100, 48_000, 32_000)),
    2: (576, _MPEG2_KBPS, (22_050, 24_000, 16_000)),
    0: (576, _MPEG2_KBPS, (11_025, 12_000, 8_000)),
}
# A Layer III frame's length, by the first three bytes of its header.
_LENGTHS = {
    bytes([0xFF, 0xE2 | version << 3 | unchecked, speed << 4 | pitch << 2 | padded << 1 | private]):
        samples * 125 * kbps // rate + padded
    for version, (samples, bit_rates, rates) in _VERSIONS.items()
    for (speed, kbps), (pitch, rate) in product(enumerate(bit_rates, 1), enumerate(rates))
    for unchecked, padded, private in product((0, 1), repeat=3)
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class InfoFrame:
    """What a Xing, Info or VBRI header states of the stream that it opens."""

    frames: int
    frame_seconds: float
    size: int
    """Bytes, or 0 if it does not say."""


def mp3_length(data: bytes, at: int) -> int:
    """The length of the Layer III frame at a place, or 0 if none begins there."""
    return _LENGTHS.get(data[at : at + 3], 0)


def read_info_frame(frame: bytes) -> InfoFrame | None:
    """None for a frame of audio, and for a header that was never filled in."""
    at = max(frame.find(mark, 13, 42) for mark in _INFO_MARKS)
    if at < 0 or not mp3_length(frame, 0):
        return None
    if frame.startswith(b"VBRI", at):
        size, frames = (int.from_bytes(frame[at + field :][:4]) for field in (10, 14))
    else:
        flags, frames, size = (int.from_bytes(frame[at + field :][:4]) for field in (4, 8, 12))
        frames, size = frames if flags & 1 else 0, size if flags & 2 else 0
    return InfoFrame(frames, _frame_seconds(frame), size) if 0 < frames < 0x7FFF_FFFF else None


def bit_rate(frame: bytes) -> int:
    """Bits a second, by a valid header."""
    return 1000 * _VERSIONS[frame[1] >> 3 & 3][1][(frame[2] >> 4) - 1]


def run_seconds(run: bytes) -> float:
    """How long one of `frame_runs` lasts, if all of its frames can be decoded."""
    at = count = 0
    while length := _LENGTHS.get(run[at : at + 3]):
        at += length
        count += 1
    return count * _frame_seconds(run)


def frame_runs(file: View) -> Iterator[bytes]:
    """The frames of a stream, less anything between them and the Xing or VBRI header frame."""
    return (run for _, run in placed_runs(file))


def placed_runs(file: View) -> Iterator[tuple[int, bytes]]:
    """Each of `frame_runs` as a pair: its offset in the file, and its bytes."""
    data, at, end, synced, opening, ended = b"", 0, 0, False, True, False
    tags = 0
    while not ended:
        more = file.read_at(end, _CHUNK)
        data, at, ended = data[at:] + more, max(0, at - len(data)), not more
        end += len(more)
        limit = len(data) - (0 if ended else _LOOKAHEAD)
        while at < limit:
            if not synced:
                lost, at = at, _next_frame(data, at, limit)
                # Joined files have tags between them, whose content can pass for frames.
                tag = _TAG.search(data, lost, at + _TAG_HEADER)
                if tag and tag.start() < at and (tags := tags + 1) <= _MAX_TAGS:
                    at = tag.start() + _tag_length(file, end - len(data) + tag.start())
                    continue
            start = at
            if at >= limit:
                break
            if opening and any(mark in data[at + 13 : at + 42] for mark in _INFO_MARKS):
                start += _LENGTHS[data[at : at + 3]]
            while at < limit and (length := _LENGTHS.get(data[at : at + 3])):
                at += length
            synced, opening = at >= limit, False
            if at > start:
                yield end - len(data) + start, data[start:at]


def _frame_seconds(frame: bytes) -> float:
    samples, _, rates = _VERSIONS[frame[1] >> 3 & 3]
    return samples / rates[frame[2] >> 2 & 3]


def _tag_length(file: View, start: int) -> int:
    """The tag's stated length, if a frame, a tag or the end follows it. Otherwise 1, to move on."""
    header = file.read_at(start, _TAG_HEADER)
    length = id3_length(header) if header.startswith(b"ID3") else ape_length(header)
    after = file.read_at(start + length, _LOOKAHEAD).lstrip(b"\0")
    if after.startswith((b"ID3", b"3DI", b"TAG", b"APETAGEX", b"LYRICS")) or mp3_length(after, 0):
        return length or 1
    return length if start + length == file.size else 1


def _next_frame(data: bytes, at: int, limit: int) -> int:
    while (at := data.find(b"\xff", at, limit)) >= 0:
        following = at
        for _ in range(_IN_A_ROW):
            if not (length := _LENGTHS.get(data[following : following + 3])):
                break
            if (following := following + length) >= len(data):
                return at
        else:
            return at
        at += 1
    return limit
