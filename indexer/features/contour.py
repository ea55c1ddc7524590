"""Ahonen's chroma contour and cross-chroma contour strings.

Each sounding frame becomes a letter from "a" to "l": the transposition, 0 to 11 semitones, at
which a global chroma vector fits it best. Nothing is smoothed; the paper found that it hurts.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats

_SHIFTS = (np.arange(12)[:, None] - np.arange(12)) % 12


def fold_registers(frames: NDArray[np.uint8]) -> Floats:
    """Stored frames (n, 24) as plain chroma (n, 12): bass and treble added."""
    return np.add(frames[:, :12], frames[:, 12:], dtype=np.float32)


def optimal_transposition(chroma: Floats, reference: Floats) -> NDArray[np.intp]:
    """For chroma (..., 12), the shift of `reference` (12,) with the greatest dot product."""
    return np.asarray(np.argmax(chroma @ reference[_SHIFTS].astype(np.float64), axis=-1))


def contour(frames: NDArray[np.uint8]) -> str:
    """A track against its own global chroma. Transposing the track leaves it the same."""
    return cross_contour(frames, frames)


def cross_contour(target: NDArray[np.uint8], query: NDArray[np.uint8]) -> str:
    """The target's frames against the query's global chroma, first moved to the target's key."""
    chroma, reference = fold_registers(target), fold_registers(query).sum(axis=0)
    reference = np.roll(reference, optimal_transposition(chroma.sum(axis=0), reference))
    shifts = optimal_transposition(chroma[chroma.any(axis=1)], reference)
    return (shifts + ord("a")).astype(np.uint8).tobytes().decode("ascii")
