"""The dissimilarity of Liu et al. (2008): how two tracks differ in scale and in tonal center."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

ALPHA = 0.20  # the paper's weight of the center against the scale
BETA = 0.25  # the paper's factor that brings both terms to one order of size
_FLOOR = 1e-4  # keeps the divergence finite for a pitch class that never sounds


def dissimilarity(
    summaries: Floats, centers: Floats, other_summaries: Floats, other_centers: Floats
) -> Floats:
    """Equation 2 between each of n tracks and each of m others, shape (n, m).

    Summaries are pitch-class distributions, shapes (n, 12) and (m, 12). Centers of effect have
    shapes (n, 3) and (m, 3).
    """
    result = _symmetric_divergence(summaries, other_summaries)
    result *= 1 - ALPHA
    result += ALPHA * BETA * _distance(centers, other_centers)
    return result


def _symmetric_divergence(first: Floats, second: Floats) -> Floats:
    """KL(p, q) + KL(q, p), which is the sum of (p - q)(log p - log q), as one matrix product."""
    p, q = (np.maximum(side, _FLOOR, dtype=np.float32) for side in (first, second))
    # Both sides sum to 1, so a constant may be added to the logarithms. This one keeps them
    # small, and the rounding error of float32 with them.
    log_p, log_q = np.log(12 * p), np.log(12 * q)
    divergence: Floats = np.hstack([p, log_p]) @ -np.hstack([log_q, q]).T
    divergence += np.einsum("ij,ij->i", p, log_p)[:, None]
    divergence += np.einsum("ij,ij->i", q, log_q)
    return np.maximum(divergence, 0, out=divergence)


def _distance(first: Floats, second: Floats) -> Floats:
    """As SciPy's `cdist`, which takes longer to import than a search by profile takes to run."""
    squares = np.zeros((len(first), len(second)), np.float32)
    for ours, theirs in zip(first.T, second.T, strict=True):
        squares += np.square(ours[:, None] - theirs)
    return np.sqrt(squares, out=squares)
