"""A track's sound as a point that can be compared, its energy, and the qualities that have words.

All are linear in statistics of the timbre and the rhythm. research/training/sound.py
fits the weights.
"""

import hashlib
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.features.rhythm import FULL_SCALE, LAGS, Periodicity
from indexer.features.spectrum import Floats
from indexer.features.timbre import Timbre, read_timbre
from indexer.records.track import ENERGIES

SOUND_WEIGHTS = Path(__file__).with_name("sound_weights.npz")
# New weights change the revision by themselves. Raise the number when code changes the answers.
SOUND_REVISION = f"1-{hashlib.sha256(SOUND_WEIGHTS.read_bytes()).hexdigest()[:10]}"

DIMENSIONS = 48
QUALITIES = ("brightness", "bass", "beat", "sustain", "clarity")
SOUND_RECORD = np.dtype(
    [
        ("point", "i1", DIMENSIONS),  # only its direction counts
        ("qualities", "u1", len(QUALITIES)),  # percentiles among the recordings that were fitted
        ("energy", "u1"),
    ]
)
NO_SOUND = bytes(SOUND_RECORD.itemsize)

_LAG_EDGES = (3, 6, 10, 16, 24, 36, 54, 80, 120, 180, 260, LAGS)  # from 35 ms to 4 s
_SHORTEST_BEAT = 20  # lags; 260 BPM


def input_groups(timbre: Timbre, periodicity: Periodicity) -> dict[str, Floats]:
    """What the model reads. The fit gives each group the same weight."""
    repeats = periodicity / np.float32(FULL_SCALE)
    beats = repeats[:, _SHORTEST_BEAT:]
    groups = {name: timbre[name] for name in timbre.dtype.names or () if name != "octave_levels"}
    groups["repeats"] = np.array([repeats[:, a:b].max(axis=1) for a, b in pairwise(_LAG_EDGES)])
    groups["pulse"] = np.array([beats.max(axis=1), 3 * beats.std(axis=1), beats.min(axis=1)])
    return {name: values.astype(np.float32).ravel() for name, values in groups.items()}


def qualities(timbre: Timbre, periodicity: Periodicity) -> Floats:
    """Each of `QUALITIES`, on a scale of its own."""
    levels = timbre["octave_levels"].astype(np.float32)
    middle = np.logaddexp.reduce(levels[1:4])  # 200 Hz to 1.6 kHz
    return np.array(
        [
            levels[4:6].mean() - middle,
            levels[0] - middle,
            periodicity[:4, _SHORTEST_BEAT:].max(axis=1).mean(),
            timbre["steadiness"][0, 1:5].mean(),
            timbre["peakiness"][1, 2:6].mean(),
        ],
        np.float32,
    )


class SoundModel:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights

    def points(self, inputs: Floats) -> NDArray[np.int8]:
        """From the joined `input_groups`, of one track or of many."""
        points = (inputs - self._weights["means"]) @ self._weights["axes"]
        largest = np.abs(points).max(axis=-1, keepdims=True)
        return np.asarray(np.rint(127 * points / largest), np.int8)

    def energies(self, inputs: Floats) -> NDArray[np.intp]:
        arousal = (inputs - self._weights["means"]) @ self._weights["arousal"]
        return np.asarray(ENERGIES[0] + np.searchsorted(self._weights["energy_steps"], arousal))

    def describe(self, inputs: Floats, raw_qualities: Floats) -> bytes:
        percentiles = (self._weights["quality_percentiles"] < raw_qualities).sum(axis=0)
        record = (self.points(inputs), percentiles, self.energies(inputs))
        return np.array(record, SOUND_RECORD).tobytes()


def describe_sound(packed_timbre: bytes, periodicity: Periodicity) -> bytes:
    """One `SOUND_RECORD`, by the shipped model. With no timbre it is `NO_SOUND`."""
    if not packed_timbre:
        return NO_SOUND
    timbre = read_timbre(packed_timbre)
    inputs = np.concatenate([*input_groups(timbre, periodicity).values()])
    return _model().describe(inputs, qualities(timbre, periodicity))


@cache
def _model() -> SoundModel:
    with np.load(SOUND_WEIGHTS) as weights:
        return SoundModel(dict(weights))
