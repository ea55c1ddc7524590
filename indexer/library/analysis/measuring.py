"""One pass over a file's audio, for every feature that needs it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from indexer.audio.decoding import Block, open_recording
from indexer.features.resampling import resampler
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.registry import FEATURES, MEASURED, Analysis


@dataclass(frozen=True, slots=True, eq=False)
class Analysed:
    audio_id: str
    duration: float
    """Seconds."""
    warning: str | None
    """A sentence that says so, if the file was cut short."""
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


def measure(blocks: Iterable[Block], seconds: float, wanted: Collection[Feature[Any]]) -> Analysis:
    """The blocks are one track's, which may be all of a file or a part of it."""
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
