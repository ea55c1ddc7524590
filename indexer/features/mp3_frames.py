"""Runs of whole MP3 frames, found by their headers.

FFmpeg's demuxer hands over one frame at a time, which through Python costs a quarter as much as
decoding it. Its decoder takes many at once.
"""

from collections.abc import Callable, Iterator
from itertools import product

_CHUNK = 1 << 13  # the frames decoded from this much still fit the cache
_IN_A_ROW = 3  # headers that must follow each other before we believe the first of them
_LOOKAHEAD = _IN_A_ROW * 1441 + 3  # the largest frame has 1,441 bytes
_INFO_MARKS = (b"Xing", b"Info", b"VBRI")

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


def frame_runs(read: Callable[[int], bytes]) -> Iterator[bytes]:
    """The frames of a stream, less anything between them and the Xing or VBRI header frame."""
    data, at, synced, opening, ended = b"", 0, False, True, False
    while not ended:
        more = read(_CHUNK)
        data, at, ended = data[at:] + more, 0, not more
        limit = len(data) - (0 if ended else _LOOKAHEAD)
        while at < limit:
            start = at = at if synced else _next_frame(data, at, limit)
            if at >= limit:
                break
            if opening and any(mark in data[at + 13 : at + 42] for mark in _INFO_MARKS):
                start += _LENGTHS[data[at : at + 3]]
            while at < limit and (length := _LENGTHS.get(data[at : at + 3])):
                at += length
            synced, opening = at >= limit, False
            if at > start:
                yield data[start:at]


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
