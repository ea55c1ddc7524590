"""Audio files to blocks of mono samples, through PyAV's FFmpeg."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import av
import numpy as np
from numpy.typing import NDArray

from indexer.audio import dts
from indexer.audio.downmix import downmix, downmix_cd
from indexer.audio.packets import Frames, Packet, decoded, demuxed_packets, packets_of
from indexer.audio.payload import Payload
from indexer.audio.source import Source, encoder_delay, open_audio, open_links, open_source
from indexer.audio.truncation import cut_short
from indexer.errors import FileError

T = TypeVar("T")

MAX_HOURS = 24
MAX_CHANNELS = 32
MIN_RATE, MAX_RATE = 4_000, 6_144_000  # DSD1024 decodes at 5.6 or 6.1 MHz

# The codec's frames are joined to this many samples a channel, 1.5 s. Each such frame is mixed down
# by itself, so another length would change the features of a file whose channels cancel in places.
_JOINED_FRAME = 1 << 16
# Demuxing, decoding and analysis push each other's code out of the processor's caches, so each
# works through a large batch in its turn.
_READ_AHEAD = 1 << 20  # bytes of packets
_BLOCK = 1 << 21  # samples of all channels: 24 s of stereo
_LONGEST_PACKET = 30  # seconds: Monkey's Audio has the longest, at 27
_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """Mono samples, full scale at 1. The rate may change from one block of a file to the next."""

    samples: NDArray[np.float32]
    rate: int


class Recording:
    """An open audio file, good for one pass: either `blocks` or `hash_audio`."""

    def __init__(
        self, path: Path, payload: Payload, source: Source, heartbeat: Callable[[], None]
    ) -> None:
        self._path, self._source, self._heartbeat = path, source, heartbeat
        self._digest = hashlib.sha256()
        self._delay = encoder_delay(payload, source)
        self.duration = 0.0
        """Seconds decoded so far."""

    @property
    def identity(self) -> str:
        """After a pass, a digest of the coded audio, which no move or retag changes."""
        return self._digest.hexdigest()[:32]

    def expected_duration(self) -> float:
        """Roughly how many seconds a pass will give, or 0 if that is not known."""
        if self._source.duration <= MAX_HOURS * 3600:
            return self._source.duration
        # An estimate from the first frames can be a hundred times too long, and a header can lie.
        seconds = 0.0
        if again := open_source(self._source.file, demuxer=self._source.demuxer):
            with again.container:
                for packet in demuxed_packets(again):
                    self._heartbeat()
                    stated = (packet.duration or 0) * float(packet.time_base or 0)
                    seconds += min(max(0, stated), _LONGEST_PACKET)
                    self._check_length(seconds)
        return seconds

    def warning(self, seconds: float) -> str | None:
        """What to say of the file, given the seconds that a pass gave."""
        return cut_short(self._source, seconds)

    def hash_audio(self) -> None:
        """Read the file for its `identity` alone, at a fraction of the cost of decoding."""
        for link in self._links():
            for _ in self._packets(link):
                pass

    def blocks(self) -> Iterator[Block]:
        for _, frames in groupby(self._frames(), attrgetter("sample_rate")):
            yield from map(self._block, _batches(frames, _size_of_frame, _BLOCK))
        if not self.duration:
            raise FileError(self._path, "no audio could be decoded: it is empty or damaged")

    def _frames(self) -> Iterator[av.AudioFrame]:
        frames = (frame for link in self._links() for frame in self._gathered_frames(link))
        for frame in dts.unwrapped(frames):
            self._heartbeat()
            self._check_layout(frame)
            yield frame

    def _block(self, frames: Frames) -> Block:
        """Mix frames of one rate down, and count their length."""
        rate, end = frames[0].sample_rate, 0
        skipped, self._delay = min(round(self._delay * rate), frames[0].samples), 0
        mono = np.empty(sum(frame.samples for frame in frames), np.float32)
        for frame in frames:
            start, end = end, end + frame.samples
            _mix(frame, mono[start:end])
            self.duration += (end - max(start, skipped)) / rate
        self._check_length(self.duration)
        return Block(mono[skipped:], rate)

    def _links(self) -> Iterator[Source]:
        return open_links(self._source, self._heartbeat)

    def _packets(self, source: Source) -> Iterator[Packet]:
        for packet in packets_of(source):
            self._heartbeat()
            self._digest.update(packet)
            yield packet

    def _gathered_frames(self, source: Source) -> Iterator[av.AudioFrame]:
        """Join the codec's small frames in FFmpeg, so that NumPy is called far less often."""
        assert source.codec
        source.codec.thread_count = 1  # files are spread over the cores instead
        queue = av.AudioFifo()
        read_ahead = _batches(self._packets(source), _size_of_packet, _READ_AHEAD)
        for frames in decoded(source.codec, chain.from_iterable(read_ahead)):
            for frame in frames:
                frame.pts = None  # or the queue would insist on unbroken timestamps
                try:
                    queue.write(frame)
                except ValueError:  # the rate or the channels have changed
                    yield from _drain(queue)
                    queue = av.AudioFifo()
                    queue.write(frame)
            if queue.samples >= _JOINED_FRAME:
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
    with open_audio(path) as (payload, source):
        yield Recording(path, payload, source, heartbeat)


def identify(path: Path, heartbeat: Callable[[], None] = lambda: None) -> str:
    """The `identity` of a file's recording, found without decoding it."""
    with open_recording(path, heartbeat) as recording:
        recording.hash_audio()
    return recording.identity


def _drain(queue: av.AudioFifo) -> Iterator[av.AudioFrame]:
    if queue.samples and (frame := queue.read()):
        yield frame


def _batches(items: Iterator[T], size_of: Callable[[T], int], least: int) -> Iterator[list[T]]:
    """Lists of items whose sizes add up to `least` or just over. The last may be smaller."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        if (size := size + size_of(item)) >= least:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _size_of_frame(frame: av.AudioFrame) -> int:
    return frame.samples * max(2, frame.layout.nb_channels)


def _size_of_packet(packet: Packet) -> int:
    return max(packet.size, 1024)  # so that empty ones fill a batch too


def _mix(frame: av.AudioFrame, out: NDArray[np.float32]) -> None:
    kind = np.dtype(_SAMPLE_TYPES[frame.format.packed.name])
    full_scale = 1 if kind.kind == "f" else 2 ** (8 * kind.itemsize - 1)
    step = 1 if frame.format.is_planar else frame.layout.nb_channels
    buffers: tuple[Any, ...] = frame.planes  # though not typed as such
    planes = [np.frombuffer(buffer, kind, frame.samples * step) for buffer in buffers]
    if kind == np.int16 and step == 2:
        downmix_cd(planes[0], out)
        return
    if kind.kind == "u":
        planes = [plane - np.float32(128) for plane in planes]
    elif kind.kind == "i":  # NumPy converts far faster before the channels are taken apart
        planes = [plane.astype(np.float32) for plane in planes]
    channels = [plane[first::step] for plane in planes for first in range(step)]
    downmix(channels, full_scale=full_scale, out=out)
