"""The default measure of similarity: a blend of two tracks' sound, harmony and keys.

Each part is on a fixed scale, so a score means the same in any library. The sound's part
levels off, so among tracks that all sound alike the harmony decides. research/training/blend.py
fits the weights.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import KEYS, Key, Relation

BLEND_FILE = Path(__file__).with_name("blend.json")

Scores = NDArray[np.float64]

_KEY_FITS = {
    Relation.SAME: 1.0,
    Relation.RELATIVE: 0.7,
    Relation.FIFTH: 0.7,
    Relation.PARALLEL: 0.5,
    Relation.OTHER: 0.0,
}


@dataclass(frozen=True, slots=True)
class Blend:
    sound: float
    key: float
    """`sound` and `key` are weights. The harmony has the rest, so that the three add up to 1."""
    middle: float
    """The cosine at which a sound earns half of its weight."""
    width: float
    """The width of the logistic curve around `middle`."""
    usual_harmony: float
    """The median harmonic similarity of two tracks. It stands in where a track has no key."""
    close_sound: float
    """Nine in ten pairs of tracks have a lower cosine. The next two are the same percentile."""
    close_harmony: float
    close_overall: float

    def scores(self, cosines: Scores, harmony: Scores, key_fits: Scores | None) -> Scores:
        """From 0 to 1. An unknown input is NaN. Without `key_fits` the key plays no part."""
        sound = 1 / (1 + np.exp((self.middle - np.nan_to_num(cosines)) / self.width))
        harmony = np.nan_to_num(harmony, nan=self.usual_harmony)
        both = self.sound * sound + (1 - self.sound - self.key) * harmony
        if key_fits is None:
            return np.asarray(both / (1 - self.key))
        return np.asarray(both + self.key * np.nan_to_num(key_fits))


@cache
def fitted_blend() -> Blend:
    return Blend(**json.loads(BLEND_FILE.read_text("utf-8")))


def key_fits(ours: Key, theirs: NDArray[np.intp]) -> Scores:
    """How closely each of `theirs`, indices into `KEYS`, is related to our key, from 0 to 1."""
    return np.array([_KEY_FITS[ours.relation_to(key)] for key in KEYS])[theirs]
