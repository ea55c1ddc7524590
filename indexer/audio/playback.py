"""Any audio file as a browser can play it: as it is, or as a WAV made on the way, from any byte."""

import struct
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import av

from indexer.audio.source import QUICK, Source, open_audio

# What Chromium, Firefox and Safari all play, by FFmpeg's names for the container and the codec.
_PLAYED_AS_IT_IS = {
    ("mp3", "mp3"): "audio/mpeg",
    ("flac", "flac"): "audio/flac",
    ("ogg", "vorbis"): "audio/ogg",
    ("ogg", "opus"): "audio/ogg",
    ("mov", "aac"): "audio/mp4",
    ("wav", "pcm_s16le"): "audio/wav",
    ("wav", "pcm_s24le"): "audio/wav",
}
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_LARGEST_WAV = 2**32 - _HEADER.size
_CHUNK = 1 << 16  # bytes: a third of a second
_RUN_UP = 0.5  # seconds decoded before the wanted place, for a codec that remembers


@dataclass(frozen=True, slots=True)
class Wav:
    """The WAV of a recording of known length. It has 16 bits a sample."""

    rate: int
    channels: int
    frames: int
    skipped: int = 0
    """The frames of the file before its first, for a song of an album."""

    @classmethod
    def lasting(cls, seconds: float, start: float = 0) -> "Wav":
        """A WAV holds under seven hours at the quality of a CD, so a longer one has less."""
        rate, channels = (44_100, 2) if seconds * 44_100 * 4 < _LARGEST_WAV else (22_050, 1)
        return cls(rate, channels, round(seconds * rate), round(start * rate))

    @property
    def size(self) -> int:
        return _HEADER.size + self.frames * self._frame_size

    @property
    def _frame_size(self) -> int:
        return 2 * self.channels

    def read(self, path: Path, start: int, end: int) -> Generator[bytes, None, None]:
        """Just these bytes, in chunks. What the file turns out to lack is silence."""
        first, spare = divmod(max(0, start - _HEADER.size), self._frame_size)
        held, left = bytearray(self._header()[start:]), end - start
        with open_audio(path) as (_, source):
            silence = iter(lambda: bytes(_CHUNK), None)
            for samples in chain(self._samples(source, self.skipped + first), silence):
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

    def _samples(self, source: Source, first: int) -> Iterator[bytes]:
        """From the frame `first` on. A file that cannot be sought in is decoded up to there."""
        assert source.stream
        origin = float((source.stream.start_time or 0) * (source.stream.time_base or 0))
        place: int | None = 0
        if (wanted := first / self.rate - _RUN_UP) > 0:
            with suppress(av.FFmpegError):
                source.container.seek(round((origin + wanted) * av.time_base))
                place = None
        layout = "stereo" if self.channels == 2 else "mono"
        form, resampler = None, av.AudioResampler()
        for frame in _frames(source):
            if place is None:
                place = first if frame.time is None else round((frame.time - origin) * self.rate)
                yield bytes(max(0, place - first) * self._frame_size)
            if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                resampler = av.AudioResampler("s16", layout, self.rate)
            frame.pts = None
            for converted in resampler.resample(frame):
                samples = bytes(converted.planes[0])[: converted.samples * self._frame_size]
                yield samples[max(0, first - place) * self._frame_size :]
                place += converted.samples


def browser_type(path: Path) -> str | None:
    """Its media type, if browsers play the file as it is. Raises `FileError` if it is not audio."""
    with open_audio(path, QUICK) as (_, source):
        assert source.codec
        kind = _PLAYED_AS_IT_IS.get((source.demuxer, source.codec.codec.canonical_name))
        return None if source.junk else kind


def _frames(source: Source) -> Iterator[av.AudioFrame]:
    """A damaged packet is left out, and a damaged container ends the sound."""
    assert source.stream
    with suppress(av.FFmpegError, IndexError):  # PyAV's word for a stream that begins midway
        for packet in source.container.demux(source.stream):
            with suppress(av.FFmpegError):
                yield from packet.decode()
