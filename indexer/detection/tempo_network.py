"""The tempo network's forward pass, in NumPy. research/training/tempo/ holds its twin in PyTorch.

One small network scores every candidate tempo, by how the onsets repeat at fractions and multiples
of its beat. Which of a tempo, its half and its double listeners tap is learnt from labels.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.rhythm import ENVELOPE_RATE, FULL_SCALE, LAGS, Periodicity
from indexer.features.spectrum import Floats

STEPS_AN_OCTAVE = 36
CANDIDATES = 42 * 2 ** (np.arange(100) / STEPS_AN_OCTAVE)  # 42 to 282 BPM
# Nine overlapping bumps, by which the network knows roughly how fast a candidate is. They are half
# an octave wide, so that it cannot learn the very tempos of its training data.
PACE: Floats = np.exp(
    -np.square((np.log2(CANDIDATES / 110)[:, None] - np.linspace(-1.3, 1.3, 9)) / 0.33)
).astype(np.float32)

_BEATS = np.array([1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1, 3 / 2, 2, 3, 4])
_HARMONICS = np.array([1 / 4, 1 / 2, 1, 2, 3, 4])
_WITHIN_A_STEP = 2 ** (np.linspace(-0.5, 0.5, 5) / STEPS_AN_OCTAVE)
# These bring both kinds of evidence to a spread of about 1.
_CORRELATION_GAIN, _SPECTRUM_GAIN = 3, 0.3


def evidence(periodicity: Periodicity, margin: int = 0) -> Floats:
    """Shape (candidates, 80): each envelope's autocorrelation at so many beats, and its spectrum.

    `margin` adds that many candidates at each end, for training at other speeds.
    """
    lags, fractions, cosines = _tables(margin)
    values = periodicity / np.float32(FULL_SCALE)
    padded = np.pad(values, ((0, 0), (0, 2))).T
    correlation = (padded[lags] * (1 - fractions) + padded[lags + 1] * fractions).max(axis=0)
    spectrum = np.sqrt(np.maximum(cosines @ values.T, 0))
    parts = (_CORRELATION_GAIN * correlation, _SPECTRUM_GAIN * spectrum)
    return np.hstack([part.reshape(len(CANDIDATES) + 2 * margin, -1) for part in parts])


class TempoNetwork:
    """An ensemble. Each weight has the members as its first axis."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._pace = PACE @ weights["pace"]

    def probabilities(self, periodicity: Periodicity) -> Floats:
        """Of each of `CANDIDATES`, and last of there being no pulse."""
        weights = self._weights
        hidden = np.maximum(evidence(periodicity) @ weights["input"] + self._pace, 0)
        hidden = np.maximum(hidden @ weights["hidden"] + weights["hidden_bias"], 0)
        scores = np.pad(
            (hidden @ weights["output"] + weights["output_bias"])[..., 0], [(0, 0), (0, 1)]
        )
        odds = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
        mean: Floats = (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)
        return mean


@cache
def _tables(margin: int) -> tuple[NDArray[np.intp], Floats, Floats]:
    """The lags to read, as whole and fractional parts, and a tapered cosine transform."""
    steps = np.arange(-margin, len(CANDIDATES) + margin)
    beat = 60 * ENVELOPE_RATE / (CANDIDATES[0] * 2 ** (steps / STEPS_AN_OCTAVE))[:, None]
    fractions, lags = np.modf(np.minimum(_WITHIN_A_STEP[:, None, None] * beat * _BEATS, LAGS))
    every = np.arange(LAGS)
    taper = np.cos(np.pi / 2 * every / LAGS) ** 2 / np.where(every, 1, 2)
    cosines = np.cos(2 * np.pi * np.outer(_HARMONICS / beat, every)) * taper
    return lags.astype(np.intp), fractions[..., None].astype(np.float32), cosines.astype(np.float32)
