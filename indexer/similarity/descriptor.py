"""The small, fixed-size sketch of a track from which a search draws its shortlist."""

import numpy as np
from numpy.typing import NDArray

DESCRIPTOR_VERSION = 1


def describe(frames: NDArray[np.uint8]) -> bytes:
    """Sketch chroma frames, shape (n, 24). Every sketch has the same length."""
    treble = frames[:, 12:].astype(np.float32)
    covariance = treble.T @ treble
    return bytes((covariance / (np.linalg.norm(covariance) or 1)).astype("<f2").tobytes())
