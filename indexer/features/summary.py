"""Liu's chroma summary: how a track's energy is shared among the pitch classes."""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats


def chroma_summary(frames: NDArray[np.uint8]) -> Floats:
    """Shape (12,), from C. It sums to 1, or is all zero for silence."""
    energy = np.einsum("tb,tb->b", frames, frames, dtype=np.float64).reshape(2, 12).sum(axis=0)
    return np.asarray(energy / (energy.sum() or 1), np.float32)
