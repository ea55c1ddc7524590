"""Whether two aligned tracks agree in more than their chords.

Chroma cannot single out a melody. But what is left of the treble, once the track's usual sound of
each chord is taken away, is mostly the top voice.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.steps import TRANSPOSED


def top_voice_agreement(ours: Floats, theirs: Floats, path: NDArray[np.intp]) -> float:
    """A correlation, along the cells (n, 2) of a path through two tracks' steps in one key."""
    a, b = _beyond_chords(ours)[path[:, 0]], _beyond_chords(theirs)[path[:, 1]]
    return float(np.vdot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b) or 1))


def _beyond_chords(steps: Floats) -> Floats:
    """Shape (m, 12): each step's treble, minus the mean of the steps with the same triad."""
    triads = np.eye(24, dtype=np.float32)[(steps @ _templates().T).argmax(axis=1)]
    usual = triads.T @ steps[:, 12:] / triads.sum(axis=0).clip(1)[:, None]
    return np.asarray(steps[:, 12:] - triads @ usual)


@cache
def _templates() -> Floats:
    """Shape (24, 24): for each triad, its root in the bass and its three notes in the treble."""
    on_c = np.zeros((2, 24), np.float32)
    on_c[0, [0, 12, 16, 19]] = on_c[1, [0, 12, 15, 19]] = 1
    return on_c[:, TRANSPOSED].reshape(24, 24)
