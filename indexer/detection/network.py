"""The key network's forward pass, in NumPy. research/training/ holds its twin in PyTorch.

Every activation is a few channels by 12 pitch classes, and every layer is a circular convolution
over the pitch classes, so transposing the input transposes the output exactly.

    frames -> chroma layer -> mean of each 4 frames (a *step*) -+-> 2 context layers
    chord probabilities -> mean of each step -> chords layer ---+
        -> means over the whole, the opening and the close -> head -> 24 scores

The weights hold several such networks, the *members*, on a first axis. Their scores are averaged.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from indexer.detection.layer import CircularLayer, standardise
from indexer.features.spectrum import Floats
from indexer.theory.chords import NO_CHORD, Quality

Number = TypeVar("Number", bound=np.generic)

STEP = 4  # frames: 0.74 s, a beat or two
DILATIONS = (1, 3)  # steps that each context layer looks back and ahead: 3 s in all
PASSAGE = 16  # steps over which a local key is judged: 12 s
PASSAGE_HOP = 4

_END_STEPS = 3.5  # the opening and the close fade with this time constant, 2.6 s
_END_WEIGHT = 0.5  # they are noisier than the mean, and start out counting for less
# A column for each `Quality`. The 2 brings the channels to about the size of standardised chroma.
_CHORD_KINDS = 2 * np.array(
    [[1, 0, 1, 0, 1], [0, 1, 0, 1, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 1]], np.float32
)
_CHUNK = 112  # steps at once: few enough to stay in the processor's cache


@dataclass(frozen=True, slots=True, eq=False)
class Scores:
    """Uncalibrated log odds, in the order of `KEYS`."""

    members: Floats
    """Each member's, for the whole track: shape (members, 24)."""
    passages: Floats
    """Their mean, shape (n, 24). Passage i starts at step i * PASSAGE_HOP."""

    @property
    def whole(self) -> Floats:
        return np.asarray(self.members.mean(axis=0))


def chord_channels(probabilities: Floats) -> Floats:
    """From the chord network's output to shape (n, 48): four kinds of chord by twelve roots.

    The kinds are major and minor, with or without a seventh; dominant; and the other sevenths.
    """
    channels: Floats = _CHORD_KINDS @ probabilities[:, :NO_CHORD].reshape(-1, len(Quality), 12)
    return channels.reshape(-1, 48)


def in_whole_steps(frames: NDArray[Number]) -> NDArray[Number]:
    """Repeat the last frame to fill the last step. Cutting it off could lose a tune's last note."""
    return np.concatenate([frames, frames[-1:].repeat(-len(frames) % STEP, axis=0)])


def pooling(steps: int) -> Floats:
    """Each step's weight in the whole, the opening and the close, shape (3, steps)."""
    # The exponent is capped, as weights that shrink to denormal numbers slow the processor down.
    fading = np.exp(-np.minimum(np.arange(steps) / _END_STEPS, 30))
    fading *= _END_WEIGHT / fading.sum()
    return np.array([np.full(steps, 1 / steps), fading, fading[::-1]], np.float32)


class KeyNetwork:
    """Activations are shaped (members, 12, channels, time)."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._chroma = CircularLayer.named("chroma", weights)
        self._chords = CircularLayer.named("chords", weights, 1)
        self._context = [CircularLayer.named(f"context{d}", weights, d) for d in DILATIONS]
        self._hidden, self._key, self._shortcut = (
            CircularLayer.named(name, weights) for name in ("hidden", "key", "shortcut")
        )

    def score(self, frames: NDArray[np.uint8], chords: Floats) -> Scores:
        """Score one frame or more, none of them silent, with the chord probabilities of each."""
        steps, reach = -(-len(frames) // STEP), 1 + sum(DILATIONS)
        weights, pooled, passages = pooling(steps).T, [], []
        for start in range(0, steps, _CHUNK):
            # The chunk's last passages run on into the next chunk.
            stop = min(start + _CHUNK + PASSAGE - PASSAGE_HOP, steps)
            first, last = max(start - reach, 0), min(stop + reach, steps)
            chunk = slice(first * STEP, last * STEP)
            activations = self._encode(in_whole_steps(frames[chunk]), in_whole_steps(chords[chunk]))
            activations = activations[..., start - first : stop - first]
            pooled.append(activations[..., :_CHUNK] @ weights[start : start + _CHUNK])
            passages.append(self._classify(activations @ _passage_pooling(stop - start)).mean(0))
        return Scores(self._classify(np.sum(pooled, axis=0))[:, 0], np.concatenate(passages))

    def _encode(self, frames: NDArray[np.uint8], probabilities: Floats) -> Floats:
        """What each step holds, and in the last six channels its plain chroma and chords."""
        # Every step's first frame comes first, and so on, to make the means cheap.
        chroma = standardise(frames).reshape(-1, STEP, 2, 12).transpose(3, 2, 1, 0).copy()
        by_step = probabilities.reshape(-1, STEP, NO_CHORD + 1).mean(axis=1)
        chords = chord_channels(by_step).reshape(-1, 4, 12).T
        by_frame = self._chroma.rectified(chroma.reshape(1, 12, 2, -1))
        activations: Floats = by_frame.reshape(*by_frame.shape[:3], STEP, -1).mean(axis=3)
        activations += self._chords.rectified(chords[None])
        for layer in self._context:
            activations += layer.rectified(activations)
        plain = np.concatenate([chroma.mean(axis=2), chords], axis=1)
        return np.concatenate(
            [activations, np.broadcast_to(plain, (len(activations), *plain.shape))], axis=2
        )

    def _classify(self, pooled: Floats) -> Floats:
        """Scores, shape (members, n, 24), from n wholes, n openings and n closes."""
        summary = np.concatenate(np.split(pooled, 3, axis=3), axis=2)
        hidden = self._hidden.rectified(summary)
        scores: Floats = self._key(hidden) + self._shortcut(summary)
        return scores.transpose(0, 3, 2, 1).reshape(len(scores), -1, 24)


@lru_cache(maxsize=4)
def _passage_pooling(steps: int) -> Floats:
    """`pooling` for each of the n passages in so many steps, shape (steps, 3 n)."""
    starts, weights = range(0, steps - PASSAGE + 1, PASSAGE_HOP), pooling(PASSAGE).T
    matrix = np.zeros((steps, 3, len(starts)), np.float32)
    for passage, start in enumerate(starts):
        matrix[start : start + PASSAGE, :, passage] = weights
    return matrix.reshape(steps, -1)
