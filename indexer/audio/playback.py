"""Any audio file as a WAV, which is converted as it is read and can be read from any byte."""

import struct
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import av

from indexer.audio.seeking import TimedFrames, seek

Chunks = Generator[bytes, None, None]

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_LARGEST_WAV = 2**32 - _HEADER.size
_CHUNK = 1 << 16  # bytes: a third of a second


@dataclass(frozen=True, slots=True)
class Wav:
    """The WAV of a recording of known length. It has 16 bits a sample."""

    rate: int
    channels: int
    frames: int
    skipped: int = 0
    """For a song of an album, the frames of the file that come before it."""

    @classmethod
    def lasting(cls, seconds: float, start: float = 0) -> "Wav":
        """A WAV holds under seven hours at CD quality, so a longer one is mono at half the rate."""
        rate, channels = (44_100, 2) if seconds * 44_100 * 4 < _LARGEST_WAV else (22_050, 1)
        return cls(rate, channels, round(seconds * rate), round(start * rate))

    @property
    def size(self) -> int:
        return _HEADER.size + self.frames * self._frame_size

    @property
    def _frame_size(self) -> int:
        return 2 * self.channels

    def read(self, path: Path, seconds: float, start: int, end: int) -> Chunks:
        """Bytes `start` to `end`, for a file that decodes to `seconds`. Missing audio is silence.

        The call itself may take a while, as `seek` does. An empty chunk is a chance to give up.
        """
        first = self.skipped + max(0, start - _HEADER.size) // self._frame_size
        return self._chunks(seek(path, seconds, first / self.rate), first, start, end)

    def _chunks(self, frames: TimedFrames, first: int, start: int, end: int) -> Chunks:
        spare = max(0, start - _HEADER.size) % self._frame_size
        held, left = bytearray(self._header()[start:]), end - start
        with closing(frames):
            silence = iter(lambda: bytes(_CHUNK), None)
            for samples in chain(self._samples(frames, first), silence):
                if samples is None:
                    yield b""
                    continue
                held += samples[spare:]
                spare = max(0, spare - len(samples))
                if len(held) >= min(_CHUNK, left):
                    yield bytes(held[:left])
                    if (left := left - len(held)) <= 0:
                        return
                    held.clear()

    def _header(self) -> bytes:
        form = (1, self.channels, self.rate, self.rate * self._frame_size, self._frame_size, 16)
        data = self.size - _HEADER.size
        return _HEADER.pack(b"RIFF", self.size - 8, b"WAVE", b"fmt ", 16, *form, b"data", data)

    def _samples(self, frames: TimedFrames, first: int) -> Iterator[bytes | None]:
        """From the frame `first` on."""
        layout = "stereo" if self.channels == 2 else "mono"
        place, form, resampler = None, None, av.AudioResampler()
        for timed in frames:
            if timed is None:
                yield None
                continue
            time, frame = timed
            if place is None:
                place = round(time * self.rate)
            if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                resampler = av.AudioResampler("s16", layout, self.rate)
            frame.pts = None
            for converted in resampler.resample(frame):
                samples = bytes(converted.planes[0])[: converted.samples * self._frame_size]
                yield samples[max(0, first - place) * self._frame_size :]
                place += converted.samples
