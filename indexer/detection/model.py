"""The key of a track, from its stored chroma frames."""

import numpy as np
from numpy.typing import NDArray

from indexer.detection.estimate import KeyEstimate, Section
from indexer.theory.keys import KEYS

MODEL_VERSION = "profiles-1"

_MAJOR = (5, 2, 3.5, 2, 4.5, 4, 2, 4.5, 2, 3.5, 1.5, 4)
_MINOR = (5, 2, 3.5, 4.5, 2, 4, 2, 4.5, 3.5, 2, 3, 2.5)


def estimate_key(frames: NDArray[np.uint8], texture: NDArray[np.float32]) -> KeyEstimate:
    """Judge a track by the `frames` and `texture` of its `Chromagram`."""
    if not frames.any():
        return KeyEstimate(None, 0.0, None, np.zeros(24, np.float32), "silence", ())
    profile = frames.sum(axis=0, dtype=np.float64).reshape(2, 12).sum(axis=0)
    templates = [np.roll(_MINOR if key.is_minor else _MAJOR, key.tonic) for key in KEYS]
    odds = np.exp(10 * np.nan_to_num(np.corrcoef(profile, templates)[0, 1:]))
    probabilities = (odds / odds.sum()).astype(np.float32)
    best, second = (KEYS[index] for index in np.argsort(-probabilities)[:2])
    confidence = float(probabilities[best.index])
    return KeyEstimate(best, confidence, second, probabilities, None, (Section(0.0, best),))
