"""Decoding from any point in a file. Time is counted in decoded samples, as in the analysis.

A container's timestamps agree with that only if its stated length is the decoded one. Otherwise
they may count audio that was lost to damage, or restart in each of several joined files.
"""

from bisect import bisect_right
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path

import av

from indexer.audio.ogg_pages import looks_chained
from indexer.audio.packet_index import SLACK, PacketIndex, packet_index
from indexer.audio.packets import Packet, frames_of, packets_of
from indexer.audio.source import Source, encoder_delay, open_audio, open_links

TimedFrames = Generator[tuple[float, av.AudioFrame] | None, None, None]
"""Pairs of a start in seconds and a frame. None is yielded now and then during a long seek."""

_RUN_UP = 0.5  # seconds decoded before the wanted place, for codecs that keep state
_WARM_UP = 2  # packets decoded before those, of which a new decoder may give only a part
_BETWEEN_PAUSES = 2048  # packets
# Each packet of these depends on all that come before it.
_SEQUENTIAL = {"bonk", "osq", "rka", "shn", "wavarc"}


def has_true_timestamps(source: Source, seconds: float) -> bool:
    """For a file that decodes to `seconds`. Bare MPEG frames have none."""
    if source.demuxer == "mp3" or (source.demuxer == "ogg" and looks_chained(source.file)):
        return False
    return abs((source.stream_duration or source.duration) - seconds) <= SLACK


def seek(path: Path, seconds: float, wanted: float) -> TimedFrames:
    """The frames from a little before `wanted`, of a file that decodes to `seconds`.

    The call itself reads the whole file if that needs an index and has none. Raises `FileError`.
    """
    if (start := wanted - _RUN_UP) <= 0:
        return _from_the_start(path, wanted)
    with open_audio(path) as (_, source):
        if source.demuxer in _SEQUENTIAL:
            return _from_the_start(path, wanted)
        if has_true_timestamps(source, seconds):
            return _by_timestamp(path, start)
    return _by_index(path, packet_index(path, seconds), start)


def _from_the_start(path: Path, wanted: float) -> TimedFrames:
    with open_audio(path) as (payload, source):
        frames = chain.from_iterable(map(_link_frames, open_links(source)))
        for number, (time, frame) in enumerate(_timed(frames, -encoder_delay(payload, source)), 1):
            if time < wanted and not number % _BETWEEN_PAUSES:
                yield None
            yield time, frame


def _by_timestamp(path: Path, start: float) -> TimedFrames:
    """If the seek fails or goes too far, the file is decoded up to there."""
    with open_audio(path) as (_, source), suppress(av.FFmpegError):
        # The stream's own start may come before samples that the decoder drops.
        opening = next(_link_frames(source), None)
        if opening and (origin := opening.time) is not None:
            source.container.seek(round((origin + start) * av.time_base))
            frames = _link_frames(source)
            first = next(frames, None)
            if first and first.time is not None and first.time - origin <= start + _RUN_UP:
                yield from _timed(chain([first], frames), first.time - origin)
                return
    yield from _from_the_start(path, start)


def _by_index(path: Path, index: PacketIndex, start: float) -> TimedFrames:
    first = max(0, bisect_right(index.times, start, hi=len(index.times) - 1) - 1)
    with open_audio(path) as (_, source):
        if index.offsets:
            rest = source.file.part(index.offsets[first], source.file.size)
            yield from _timed(_link_frames(replace(source, file=rest)), index.times[first])
            return
        time = index.times[first]
        for number, (codec, packet) in enumerate(_packets(source)):
            if number >= first:
                for frame in frames_of(codec, packet):
                    yield time, frame
                    time += frame.samples / frame.sample_rate
            elif number >= first - _WARM_UP:
                frames_of(codec, packet)
            elif not number % _BETWEEN_PAUSES:
                yield None


def _packets(source: Source) -> Iterator[tuple[av.AudioCodecContext, Packet]]:
    for link in open_links(source):
        assert link.codec
        yield from zip(repeat(link.codec), packets_of(link))


def _link_frames(link: Source) -> Iterator[av.AudioFrame]:
    assert link.codec
    for packet in packets_of(link):
        yield from frames_of(link.codec, packet)


def _timed(frames: Iterable[av.AudioFrame], time: float) -> Iterator[tuple[float, av.AudioFrame]]:
    for frame in frames:
        yield time, frame
        time += frame.samples / frame.sample_rate
