"""The chord network's forward pass, in NumPy. research/training/ holds its twin in PyTorch.

Every layer is a circular convolution over the pitch classes, so transposing the input transposes
the output exactly.

    frames and the mean of their repeats -> input layer -> 4 context layers -> 61 chords a frame
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.detection.layer import CircularLayer, standardise
from indexer.detection.repetition import mean_of_repeats
from indexer.features.spectrum import Floats
from indexer.theory.chords import NO_CHORD

DILATIONS = (1, 2, 4, 8)  # frames that each context layer looks back and ahead: 3 s in all
_LONGEST_PART = 2048  # frames, 6 minutes. A longer track is split, to bound the search for repeats.


def chord_inputs(frames: NDArray[np.uint8]) -> Floats:
    """Shape (12, 4, n): the bass and the treble of each frame, then those of its repeats."""
    chroma = standardise(frames)
    return np.hstack([chroma, mean_of_repeats(chroma)]).reshape(-1, 4, 12).T.copy()


class ChordNetwork:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._input = CircularLayer.named("input", weights, 1)
        self._context = [CircularLayer.named(f"context{d}", weights, d) for d in DILATIONS]
        self._output = CircularLayer.named("output", weights)

    def probabilities(self, sounding: NDArray[np.uint8]) -> Floats:
        """Shape (n, 61), for frames that are not silent: each of `CHORDS`, then no chord."""
        if not len(sounding):
            return np.zeros((0, NO_CHORD + 1), np.float32)
        parts = np.array_split(sounding, -(-len(sounding) // _LONGEST_PART))
        return np.concatenate([self._classify(part) for part in parts])

    def _classify(self, frames: NDArray[np.uint8]) -> Floats:
        activations = self._input.rectified(chord_inputs(frames)[None])
        for layer in self._context:
            activations += layer.rectified(activations)
        scores = self._output(activations)[0].swapaxes(0, 1).reshape(-1, len(frames))
        # No chord has no root, so its score is the mean of the last channel's twelve.
        scores = np.vstack([scores[:NO_CHORD], scores[NO_CHORD:].mean(axis=0)])
        odds = np.exp(np.maximum(scores - scores.max(axis=0), -30))  # denormal numbers are slow
        probabilities: Floats = odds / odds.sum(axis=0)
        return probabilities.T
