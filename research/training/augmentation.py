"""The key network's inputs, and random changes to them that leave the key as it is.

Transposition is not among the changes: the network cannot tell one tonic from another.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_network import ChordNetwork
from indexer.detection.layer import standardise
from indexer.detection.network import chord_channels
from indexer.theory.chords import NO_CHORD
from research.datasets.chord_labels import ROOT_ONLY, UNKNOWN
from research.datasets.examples import Example

Inputs = NDArray[np.float16]
"""Shape (n, 72): for each frame, 24 values of standardised chroma and 48 of chords."""

_CROP_FRAMES = (54, 300)  # 10 to 56 s
_END = 120  # frames kept of a long piece's opening and of its close; its middle gives twice that


def inputs_of(example: Example, network: ChordNetwork) -> Inputs:
    """A chart has chords alone: its chroma is all zero."""
    if len(example.frames):
        chroma, chords = standardise(example.sounding), network.probabilities(example.sounding)
    else:
        probabilities = np.eye(UNKNOWN + 1, NO_CHORD + 1, dtype=np.float32)
        probabilities[ROOT_ONLY:UNKNOWN, :24] = np.tile(np.eye(12), 2) / 2
        chords = probabilities[example.known_chords]
        chroma = np.zeros((len(chords), 24), np.float32)
    return np.hstack([chroma, chord_channels(chords)], dtype=np.float16)


def vary(rng: np.random.Generator, inputs: Inputs, *, whole: float, masking: float) -> Inputs:
    """A faster or slower clip, which keeps the true opening and close with the chance `whole`.

    With the chance `masking` it loses its chroma or its chords, so that the network learns to use
    each alone. That is also what lets it learn from charts.
    """
    frames = _abridged(rng, len(inputs)) if rng.random() < whole else _cropped(rng, len(inputs))
    tempo = np.exp(rng.uniform(-0.25, 0.25))
    clip = inputs[frames[np.arange(rng.random(), len(frames) - 0.01, tempo).astype(int)]]
    if rng.random() < masking and clip[0, :24].any():
        clip[:, slice(24) if rng.random() < 0.4 else slice(24, None)] = 0
    return np.asarray(clip)


def _cropped(rng: np.random.Generator, count: int) -> NDArray[np.intp]:
    length = min(count, int(np.exp(rng.uniform(*np.log(_CROP_FRAMES)))))
    return np.arange(length) + (0 if rng.random() < 0.15 else rng.integers(count - length + 1))


def _abridged(rng: np.random.Generator, count: int) -> NDArray[np.intp]:
    if count <= 4 * _END:
        return np.arange(count)
    middle = rng.integers(_END, count - 3 * _END + 1)
    return np.asarray(np.r_[:_END, middle : middle + 2 * _END, count - _END : count])
