"""When each packet of a file begins, for the files whose timestamps cannot tell."""

from array import array
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from threading import Lock

from indexer.audio.mp3_frames import placed_runs, run_seconds
from indexer.audio.packets import Packet, as_packet, demuxed_packets, frames_of
from indexer.audio.source import Source, encoder_delay, open_audio, open_links

SLACK = 0.1
"""Seconds by which a stated length may differ from the decoded one, as an encoder's delay does."""

_KEPT = 8  # indexes; one of two hours takes from 0.3 MB (MP3) to 5 MB (Vorbis)
_OPENING = 4  # packets of each link that are always decoded, since a decoder trims them


@dataclass(frozen=True, slots=True)
class PacketIndex:
    """The packets are those that the analysis decodes, through all links."""

    times: "array[float]"
    """The second at which each begins, and last the end."""
    offsets: "array[int]"
    """For an MP3, the byte at which each begins."""


@dataclass(slots=True)
class _Entry:
    lock: Lock = field(default_factory=Lock)
    index: PacketIndex | None = None


def packet_index(path: Path, seconds: float) -> PacketIndex:
    """The index of a file that decodes to `seconds`. It is cached until the file changes.

    The packets' stated lengths are added up, which is fast. Only if the sum is wrong, because
    some of them cannot be decoded, is the file decoded to find out which.
    """
    status = path.stat()
    entry = _entry(path, status.st_size, status.st_mtime_ns, seconds)
    with entry.lock:  # so that seeks in quick succession share one pass
        if entry.index is None:
            counted = _build(path, decode=False)
            is_right = abs(counted.times[-1] - seconds) <= SLACK
            entry.index = counted if is_right else _build(path, decode=True)
        return entry.index


@lru_cache(maxsize=_KEPT)
def _entry(*_key: object) -> _Entry:
    return _Entry()


def _build(path: Path, *, decode: bool) -> PacketIndex:
    with open_audio(path) as (payload, source):
        times, offsets = array("d", [-encoder_delay(payload, source)]), array("q")
        if source.is_mp3:
            for offset, run in placed_runs(source.file):
                offsets.append(offset)
                length = _decoded_seconds(source, as_packet(run)) if decode else run_seconds(run)
                times.append(times[-1] + length)
            return PacketIndex(times, offsets)
        for link in open_links(source):
            assert link.stream
            tick = float(link.stream.time_base or 0)
            for number, packet in enumerate(demuxed_packets(link)):
                if decode or number < _OPENING:
                    times.append(times[-1] + _decoded_seconds(link, packet))
                else:
                    times.append(times[-1] + max(0, packet.duration or 0) * tick)
        return PacketIndex(times, offsets)


def _decoded_seconds(source: Source, packet: Packet) -> float:
    assert source.codec
    return sum(frame.samples / frame.sample_rate for frame in frames_of(source.codec, packet))
