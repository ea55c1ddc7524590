"""One pass over a file's audio, for every feature that needs it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from indexer.audio.decoding import Block, open_recording
from indexer.features.resampling import resampler
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.registry import FEATURES, MEASURED, Analysis

T = TypeVar("T")


@dataclass(frozen=True, slots=True, eq=False)
class Analysed:
    audio_id: str
    duration: float
    """Seconds."""
    warning: str | None
    """The warning for a file that was cut short."""
    features: Analysis


def analyse(
    path: Path,
    wanted: Collection[Feature[Any]] = FEATURES,
    heartbeat: Callable[[], None] = lambda: None,
) -> Analysed:
    """Decode a file once, in blocks. Raises `FileError`. See `open_recording` for `heartbeat`."""
    with open_recording(path, heartbeat) as recording:
        features = measure(recording.blocks(), recording.expected_duration(), wanted)
        duration = round(recording.duration, 6)
        warning = recording.warning(duration)
    return Analysed(recording.identity, duration, warning, features)


def analyse_songs(
    path: Path,
    starts: Sequence[float],
    keep: Callable[[Analysis], T],
    wanted: Collection[Feature[Any]] = FEATURES,
    heartbeat: Callable[[], None] = lambda: None,
) -> tuple[Analysed, list[T]]:
    """Decode a file once, and give what `keep` makes of each song. The whole has no features.

    A song runs from one of `starts` to the next. One that starts past the end is left out.
    """
    with open_recording(path, heartbeat) as recording:
        ends, kept = [*starts[1:], recording.expected_duration()], []
        for place, blocks in groupby(_cut(recording.blocks(), starts), itemgetter(0)):
            if place >= 0:
                seconds = max(0, ends[place] - starts[place])
                kept.append(keep(measure(map(itemgetter(1), blocks), seconds, wanted)))
        duration = round(recording.duration, 6)
        warning = recording.warning(duration)
    return Analysed(recording.identity, duration, warning, Analysis()), kept


def _cut(blocks: Iterable[Block], starts: Sequence[float]) -> Iterator[tuple[int, Block]]:
    """Split blocks at `starts`. Each piece comes with its song's index, or -1 before the first."""
    place, now = -1, 0.0
    for block in blocks:
        done, size = 0, len(block.samples)
        while (
            place + 1 < len(starts)
            and (cut := round((starts[place + 1] - now) * block.rate)) < size
        ):
            yield place, Block(block.samples[done:cut], block.rate)
            place, done = place + 1, cut
        yield place, Block(block.samples[done:], block.rate)
        now += size / block.rate


def measure(blocks: Iterable[Block], seconds: float, wanted: Collection[Feature[Any]]) -> Analysis:
    """Measure one track, which may be all of a file or a part of it."""
    needed = [each for each in MEASURED if any(each in feature.lineage for feature in wanted)]
    meters = {each: each.meter(seconds) for each in needed if each.meter}
    as_decoded = [meter for each, meter in meters.items() if each.at_own_rate]
    resampled = [meter for each, meter in meters.items() if not each.at_own_rate]

    def feed_resampled(samples: object) -> None:
        for meter in resampled:
            meter.feed(samples)

    for rate, run in groupby(blocks, attrgetter("rate")):
        stream = resampler(rate)
        for block in run:
            for meter in as_decoded:
                meter.feed(block.samples, rate)
            feed_resampled(stream.resample_chunk(block.samples))
        feed_resampled(stream.resample_chunk(np.zeros(0, np.float32), last=True))
    values: dict[Feature[Any], object] = {}
    for feature, meter in meters.items():
        values[feature] = feature.compute(meter, *map(Analysis(values).__getitem__, feature.needs))
    return Analysis(values)
