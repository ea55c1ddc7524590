"""A flat map of tonal space: the torus of keys, cut open.

Across is the circle of fifths, and down the cycle of major thirds. They are the phases of the
seventh and third Fourier coefficients of a pitch-class distribution. The map wraps at every edge.
"""

import numpy as np

from indexer.clustering.space import Floats
from indexer.theory.keys import KEYS, MAJOR_SCALE

_WAVES = np.exp(2j * np.pi * np.outer(np.arange(12), (7, 3)) / 12)
# Turns that keep every key clear of the edges, with the flat keys to the left of C major.
_CUT = np.array([0.38, 0.48])


def map_positions(distributions: Floats) -> Floats:
    """Shape (n, 2), from 0 to 1, for weights of pitch classes, shape (n, 12)."""
    return np.asarray((np.angle(distributions @ _WAVES) / (2 * np.pi) + _CUT) % 1, np.float32)


def key_positions() -> Floats:
    """Shape (24, 2): where a track would lie that played a key's scale and dwelt on its triad."""
    weights = np.zeros((len(KEYS), 12), np.float32)
    for row, key in zip(weights, KEYS, strict=True):
        row[np.add(MAJOR_SCALE, key.signature) % 12] += 1
        row[np.add((0, 4 - key.is_minor, 7), key.tonic) % 12] += (5, 1.5, 3.5)
    return map_positions(weights)
