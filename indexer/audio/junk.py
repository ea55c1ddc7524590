"""Where the audio begins, in a file that opens with zeros, an HTTP header or other junk."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from indexer.audio.mp3_frames import mp3_length
from indexer.audio.view import View

MAX_JUNK = 1 << 24  # more than a lost tag with a large cover, and searched within a second

_WINDOW = 1 << 15
# Random bytes make a frame header once in 15,000 places, so they never make four in a row.
_IN_A_ROW = 4
_LOOKAHEAD = _IN_A_ROW << 13  # an ADTS frame's length has 13 bits
_ADTS_HEADER = 7
_SYNC = re.compile(rb"\xff[\xe2\xe3\xf0-\xf3\xf8-\xfb]")
# Each with enough of what follows it that audio data does not match by chance.
_SIGNATURE = re.compile(
    rb"fLaC[\0\x80]\0\0\x22|OggS\0\x02|RIFF....WAVE|FORM....AIF[FC]|\0\0\0.ftyp|MAC ..[\0-\x20]\0"
    rb"|wvpk...\0[\x02-\x10]\x04|TTA1[\x01\x02]\0|MPCKSH|\x1a\x45\xdf\xa3.{1,8}\x42\x86",
    re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Start:
    offset: int
    demuxer: str | None
    """FFmpeg's name for a format of bare frames. None for one that it knows by its signature."""


def possible_starts(file: View) -> Iterator[Start]:
    """The signatures in a file's opening, in order, up to and with the first run of frames."""
    for base in range(0, min(file.size, MAX_JUNK), _WINDOW):
        data = file.read_at(base, _WINDOW + _LOOKAHEAD)
        run = first_run(data, _WINDOW)
        limit = run.offset if run else _WINDOW
        for found in _SIGNATURE.finditer(data, 0, limit + 16):
            if found.start() < limit:
                yield Start(base + found.start(), None)
        if run:
            yield Start(base + run.offset, run.demuxer)
            return


def first_run(data: bytes, limit: int) -> Start | None:
    """The first place before `limit` where frames of MP3, or of AAC in ADTS, follow each other."""
    for sync in _SYNC.finditer(data, 0, limit + 1):
        for demuxer, length_at in FRAME_LENGTHS.items():
            at = sync.start()
            for _ in range(_IN_A_ROW):
                if not (length := length_at(data, at)):
                    break
                at += length
            else:
                return Start(sync.start(), demuxer)
    return None


def _adts_length(data: bytes, at: int) -> int:
    header = data[at : at + _ADTS_HEADER]
    if len(header) < _ADTS_HEADER or header[0] != 0xFF or header[1] & 0xF6 != 0xF0:
        return 0
    length = int.from_bytes(header[3:6]) >> 5 & 0x1FFF
    has_known_rate = header[2] >> 2 & 15 <= 12
    return length if has_known_rate and length >= _ADTS_HEADER else 0


FRAME_LENGTHS = {"mp3": mp3_length, "aac": _adts_length}
"""By demuxer: the length of the frame at a place in some bytes, or 0 if none begins there."""
