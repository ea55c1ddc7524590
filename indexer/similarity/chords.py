"""The changes of chord that a track makes most.

A triad is numbered like its key: 0 to 11 are major from C, 12 to 23 minor. A *change* is a pair
of them.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.steps import TRANSPOSED

CHANGES_KEPT = 16
_FULL_LENGTH = 3  # steps; a change to or from a briefer chord may be a passing note, so counts less
_DEGREES = ("I", "bII", "II", "bIII", "III", "IV", "bV", "V", "bVI", "VI", "bVII", "VII")


def _templates() -> Floats:
    """Shape (24, 24): the root in the bass, and three notes in the treble."""
    on_c = np.zeros((2, 24), np.float32)
    on_c[0, [0, 12, 16, 19]] = on_c[1, [0, 12, 15, 19]] = 1
    return on_c[:, TRANSPOSED].reshape(24, 24)


def commonest_changes(steps: Floats) -> NDArray[np.uint8]:
    """Shape (3, CHANGES_KEPT): the triad left, the triad reached, and a weight.

    The weights are the roots of the changes' shares, times 255. The dot product of two tracks'
    weights is then the Bhattacharyya coefficient of their changes.
    """
    triads = (steps @ _templates().T).argmax(axis=1)[steps.any(axis=1)]
    starts = np.flatnonzero(np.diff(triads, prepend=-1))
    held = np.minimum(np.diff(starts, append=len(triads)), _FULL_LENGTH)
    changes = 24 * triads[starts[:-1]] + triads[starts[1:]]
    counts = np.bincount(changes, np.minimum(held[:-1], held[1:]), 24 * 24)
    kept = np.argsort(-counts, kind="stable")[:CHANGES_KEPT]
    weights = np.rint(255 * np.sqrt(counts[kept] / (counts[kept].sum() or 1)))
    return np.array([kept // 24, kept % 24, weights], np.uint8)


def numeral(triad: int) -> str:
    """A triad's name in a key on C: "IV", "vi" or "bVII"."""
    degree = _DEGREES[triad % 12]
    return degree.lower() if triad >= 12 else degree
