"""Normalised compression distance between chroma contours, after Ahonen (2012)."""

import bz2
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# The level only sets bzip2's block size. The smallest, 100 kB, holds a pair of 2.5-hour tracks,
# and is the quickest to set up.
_LEVEL = 1


def compressed_size(contour: str) -> int:
    """Bytes under bzip2: the paper's C(x)."""
    return len(bz2.compress(contour.encode("ascii"), _LEVEL))


def compression_distances(
    query: str, others: Sequence[str], sizes: Sequence[int] | None = None
) -> NDArray[np.float32]:
    """Equation 6 from one contour to each of the others: low for alike, near 1 for unrelated.

    A caller that compares the same contours again and again can pass the `compressed_size` of
    each of `others` as `sizes`, which saves a third of the work.
    """
    own = compressed_size(query)
    alone = np.array([compressed_size(other) for other in others] if sizes is None else sizes)
    joint = np.array([compressed_size(query + other) for other in others])
    distances = (joint - np.minimum(own, alone)) / np.maximum(own, alone)
    return np.asarray(distances, np.float32)
