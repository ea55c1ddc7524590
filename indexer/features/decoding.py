"""Audio files to blocks of mono samples, through PyAV's FFmpeg."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from indexer.errors import FileError, UnreadableFileError
from indexer.features.downmix import downmix
from indexer.features.ffmpeg import OPEN_OPTIONS, open_media
from indexer.features.mp3_frames import frame_runs
from indexer.features.payload import Payload, open_payload
from indexer.features.spectrum import Floats

MAX_HOURS = 24
MAX_CHANNELS = 32
MIN_RATE, MAX_RATE = 4_000, 6_144_000  # DSD1024 decodes at 5.6 or 6.1 MHz

_READ_SIZE = 1 << 18
_BLOCK = 1 << 16  # samples a channel: enough to spread Python's cost, few enough for the cache
_MP3 = av.Codec("mp3").id
_DEMUX_RETRIES = 100
_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}
_NOT_AUDIO = "not audio in a known format, or too damaged to open"


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """Mono samples, full scale at 1. The rate may change from one block of a file to the next."""

    samples: Floats
    rate: int


class Recording:
    """An open audio file, good for one pass: either `blocks` or `hash_audio`."""

    def __init__(
        self, path: Path, payload: Payload, container: InputContainer, heartbeat: Callable[[], None]
    ) -> None:
        if not container.streams.audio:
            raise FileError(path, "holds no audio stream")
        self._path, self._payload, self._container, self._heartbeat = (
            path,
            payload,
            container,
            heartbeat,
        )
        self._stream = container.streams.audio[0]
        self._decoder = self._stream.codec_context
        if self._decoder is None:
            raise FileError(path, "its audio codec is not supported, or is copy-protected")
        self._decoder.thread_count = 1  # files are spread over the cores instead
        self._is_mp3 = container.format.name == "mp3" and self._decoder.codec.id == _MP3
        self._digest = hashlib.sha256()
        self.declared_duration = (container.duration or 0) / av.time_base
        """Seconds, by the file's header: 0 if it does not say, and not always true."""
        self.duration = 0.0
        """Seconds decoded so far."""

    @property
    def identity(self) -> str:
        """After a pass, a digest of the coded audio, which no move or retag changes."""
        return self._digest.hexdigest()[:32]

    def hash_audio(self) -> None:
        """Read the file for its `identity` alone, at a fraction of the cost of decoding."""
        for _ in self._packets():
            self._heartbeat()

    def blocks(self) -> Iterator[Block]:
        self._check_length(self.declared_duration)
        # Where we cut the packets ourselves, we must also drop the encoder's delay ourselves.
        delay = (self._container.start_time or 0) / av.time_base if self._is_mp3 else 0
        for frame in self._gathered_frames():
            self._heartbeat()
            self._check_layout(frame)
            samples, delay = _mono(frame)[round(delay * frame.sample_rate) :], 0
            self.duration += len(samples) / frame.sample_rate
            self._check_length(self.duration)
            yield Block(samples, frame.sample_rate)
        if not self.duration:
            raise FileError(self._path, "no audio could be decoded: it is empty or damaged")

    def _packets(self) -> Iterator["av.Packet[av.AudioStream]"]:
        for packet in self._mp3_packets() if self._is_mp3 else self._demuxed_packets():
            self._digest.update(packet)
            yield packet

    def _mp3_packets(self) -> Iterator["av.Packet[av.AudioStream]"]:
        self._payload.seek(0)
        for run in frame_runs(self._payload.read):
            packet: av.Packet[Any] = av.Packet(len(run))  # with the padding FFmpeg needs
            packet.update(run)
            yield packet

    def _demuxed_packets(self) -> Iterator["av.Packet[av.AudioStream]"]:
        for _ in range(_DEMUX_RETRIES):
            try:
                yield from self._container.demux(self._stream)
                return
            except av.FFmpegError:
                continue  # most demuxers find their way again after a damaged stretch

    def _gathered_frames(self) -> Iterator[av.AudioFrame]:
        """Join the codec's small frames in FFmpeg, so that NumPy is called once a block."""
        decode, queue = self._decoder.decode, av.AudioFifo()
        for packet in self._packets():
            try:
                frames = decode(packet)
            except av.FFmpegError:
                continue  # a damaged frame costs only itself
            for frame in frames:
                frame.pts = None  # or the queue would insist on unbroken timestamps
                try:
                    queue.write(frame)
                except ValueError:  # the rate or the channels have changed
                    yield from _drain(queue)
                    queue = av.AudioFifo()
                    queue.write(frame)
            if queue.samples >= _BLOCK:
                yield from _drain(queue)
        yield from _drain(queue)

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise FileError(self._path, f"longer than the limit of {MAX_HOURS} hours; split it")

    def _check_layout(self, frame: av.AudioFrame) -> None:
        if (channels := frame.layout.nb_channels) > MAX_CHANNELS:
            raise FileError(self._path, f"has {channels} channels; the limit is {MAX_CHANNELS}")
        if not MIN_RATE <= frame.sample_rate <= MAX_RATE:
            cause = f"its rate of {frame.sample_rate} Hz is outside {MIN_RATE} to {MAX_RATE} Hz"
            raise FileError(self._path, cause)


@contextmanager
def open_recording(path: Path, heartbeat: Callable[[], None] = lambda: None) -> Iterator[Recording]:
    """Open a file by its content, whatever its name. Every failure is a `FileError`.

    `heartbeat` is called whenever reading advances, so that a hang can be told from a long file.
    """
    try:
        with open_payload(path) as payload:
            if not payload.size:
                raise FileError(path, "the file is empty, or holds only tags")
            with open_media(
                payload, container_options=OPEN_OPTIONS, buffer_size=_READ_SIZE
            ) as container:
                yield Recording(path, payload, container, heartbeat)
    except av.FFmpegError as error:
        raise FileError(path, _NOT_AUDIO) from error
    except OSError as error:
        raise UnreadableFileError(path, error.strerror or str(error)) from error


def _drain(queue: av.AudioFifo) -> Iterator[av.AudioFrame]:
    if queue.samples and (frame := queue.read()):
        yield frame


def _mono(frame: av.AudioFrame) -> Floats:
    kind = np.dtype(_SAMPLE_TYPES[frame.format.packed.name])
    count = frame.layout.nb_channels
    planes: tuple[Any, ...] = frame.planes  # buffers, though not typed as such
    if frame.format.is_planar:
        channels = [np.frombuffer(plane, kind, frame.samples) for plane in planes]
    else:
        interleaved = np.frombuffer(planes[0], kind, frame.samples * count)
        channels = [interleaved[channel::count] for channel in range(count)]
    if kind.kind == "u":
        channels = [channel - np.float32(128) for channel in channels]
    return downmix(channels, full_scale=1 if kind.kind == "f" else 2 ** (8 * kind.itemsize - 1))
