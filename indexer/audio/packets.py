"""From a stream's packets to its frames, in few trips through Python."""

from collections.abc import Generator, Iterator
from itertools import chain, islice
from typing import Any, TypeAlias

import av

from indexer.audio.mp3_frames import frame_runs
from indexer.audio.source import Source

Packet: TypeAlias = "av.Packet[av.AudioStream]"
Frames = list[av.AudioFrame]

_DEMUX_RETRIES = 100
_RUN = 16  # packets of AAC, whose frames still fit the cache


def packets_of(source: Source) -> Iterator[Packet]:
    """The coded audio of a stream. Each packet of an MP3 holds many frames."""
    return map(as_packet, frame_runs(source.file)) if source.is_mp3 else demuxed_packets(source)


def demuxed_packets(source: Source) -> Iterator[Packet]:
    assert source.stream
    for _ in range(_DEMUX_RETRIES):
        try:
            yield from source.container.demux(source.stream)
            return
        except av.FFmpegError:
            continue  # most demuxers find their way again after a damaged stretch
        except IndexError:
            return  # PyAV raises this at the end of a file in which a stream began midway


def decoded(codec: av.AudioCodecContext, packets: Iterator[Packet]) -> Iterator[Frames]:
    """Decode the packets, and skip any that are damaged."""
    left = (yield from _in_runs(codec, packets)) if codec.name == "aac" else []
    for packet in chain(left, packets):
        yield frames_of(codec, packet)


def _in_runs(
    codec: av.AudioCodecContext, packets: Iterator[Packet]
) -> Generator[Frames, None, list[Packet]]:
    """FFmpeg's AAC decoder takes many packets as one. Returns the packets that are left over.

    The first and the last packets are decoded singly, since they say what to trim. So is everything
    from the first run that does not give a frame for each packet.
    """
    frames: Frames = []
    for packet in islice(packets, _RUN):
        yield (frames := frames_of(codec, packet))
    run = [*islice(packets, _RUN)]
    while frames:
        following = [*islice(packets, _RUN)]
        if len(following) < _RUN or any(packet.is_discard for packet in run):
            return run + following
        if len(frames := frames_of(codec, as_packet(b"".join(run)))) != _RUN:
            return run + following
        yield frames
        run = following
    return run


def frames_of(codec: av.AudioCodecContext, packet: Packet) -> Frames:
    try:
        return codec.decode(packet)
    except av.FFmpegError:
        return []


def as_packet(content: bytes) -> Packet:
    packet: av.Packet[Any] = av.Packet(len(content))  # with the padding that FFmpeg needs
    packet.update(content)
    return packet
