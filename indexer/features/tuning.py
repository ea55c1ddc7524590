"""How far a recording is tuned from A = 440 Hz.

Pitch modulo a semitone is an angle. The tuning is the circular mean of the angles of a whitened
log spectrum's bins. librosa's `estimate_tuning` would need a second transform of the audio.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import BIN_PITCHES, BINS_PER_SEMITONE, Floats

# Below C3 a sine's peak is wider than a semitone, and says little of where in it the pitch lies.
_LOWEST_RESOLVED = 48
# Whitening sharpens peaks, which draws the estimate towards the nearest bin. Resampling
# recordings by known amounts shows a sinusoidal error of this size.
_BIN_ATTRACTION_CENTS = 3.0


def tuning_vectors(profile: Floats) -> NDArray[np.complex128]:
    """Each semitone's resultant vector, shape (84,), from a whitened spectrum's sum over time."""
    vectors = profile * np.exp(2j * np.pi * BIN_PITCHES)
    return np.asarray(vectors.reshape(-1, BINS_PER_SEMITONE).sum(axis=1), np.complex128)


def estimate_tuning(profile: Floats) -> float:
    """Cents from 440 Hz, between -50 and 50, from a whitened log spectrum summed over time."""
    resolved = BIN_PITCHES[1::BINS_PER_SEMITONE] >= _LOWEST_RESOLVED
    angle = np.angle(tuning_vectors(profile)[resolved].sum())
    return float(50 * angle / np.pi + _BIN_ATTRACTION_CENTS * np.sin(BINS_PER_SEMITONE * angle))
