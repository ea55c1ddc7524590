"""The key of a track, by the shipped model. training/ makes its weights."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.ensemble import KeyModel
from indexer.detection.estimate import KeyEstimate

WEIGHTS = Path(__file__).with_name("weights.npz")
# New weights change the version by themselves. Raise the number when code changes the answers.
MODEL_VERSION = f"1-{hashlib.sha256(WEIGHTS.read_bytes()).hexdigest()[:10]}"


def estimate_key(frames: NDArray[np.uint8], texture: NDArray[np.float32]) -> KeyEstimate:
    """Judge a track by the `frames` and `texture` of its `Chromagram`."""
    return _shipped_model().estimate(frames, texture)


@cache
def _shipped_model() -> KeyModel:
    with np.load(WEIGHTS) as weights:
        return KeyModel(dict(weights))
