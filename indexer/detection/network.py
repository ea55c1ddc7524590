"""The key network's forward pass, in NumPy. training/ holds its twin in PyTorch.

Every activation is a few channels by 12 pitch classes, and every layer is a circular convolution
over the pitch classes, so transposing the input transposes the output exactly.

    frames -> chord layer -> mean of each 4 frames (a *step*) -> 2 context layers
           -> means over the whole, the opening and the close -> head -> 24 scores

The weights hold several such networks, the *members*, on a first axis. Their scores are averaged.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

Number = TypeVar("Number", np.uint8, np.float32)

STEP = 4  # frames: 0.74 s, a beat or two
DILATIONS = (1, 3)  # steps that each context layer looks back and ahead: 3 s either way in all
LAYERS = ("chord", *(f"context{dilation}" for dilation in DILATIONS), "hidden", "key", "shortcut")
PASSAGE = 16  # steps over which a local key is judged: 12 s
PASSAGE_HOP = 4

_END_STEPS = 3.5  # the opening and the close fade with this time constant, 2.6 s
_END_WEIGHT = 0.5  # they are noisier than the mean, and start out counting for less
_FLAT_VARIANCE = 0.05  # frames that vary less than this are not scaled up in full
_CHUNK = 1024  # steps in memory at once


@dataclass(frozen=True, slots=True, eq=False)
class Scores:
    """Uncalibrated log odds, in the order of `KEYS`."""

    whole: Floats
    """Shape (24,)."""
    passages: Floats
    """Shape (n, 24). Passage i starts at step i * PASSAGE_HOP."""


def standardise(frames: NDArray[np.uint8] | Floats) -> Floats:
    """Give each frame's bass, and its treble, a mean of 0 and a variance of nearly 1."""
    halves = frames.reshape(-1, 12) / np.float32(CHROMA_SCALE)
    mean = np.full((12, 1), 1 / 12, np.float32)
    halves = halves - halves @ mean
    scaled: Floats = halves / np.sqrt(np.square(halves) @ mean + np.float32(_FLAT_VARIANCE))
    return scaled.reshape(-1, 24)


def in_whole_steps(frames: NDArray[Number]) -> NDArray[Number]:
    """Repeat the last frame to fill the last step. Cutting it off could lose a tune's last note."""
    return np.concatenate([frames, frames[-1:].repeat(-len(frames) % STEP, axis=0)])


def pooling(steps: int) -> Floats:
    """Each step's weight in the whole, the opening and the close, shape (3, steps)."""
    # Capped, as weights that shrink to denormal numbers slow the processor down.
    fading = np.exp(-np.minimum(np.arange(steps) / _END_STEPS, 30))
    fading *= _END_WEIGHT / fading.sum()
    return np.array([np.full(steps, 1 / steps), fading, fading[::-1]], np.float32)


class KeyNetwork:
    """A layer has weights of shape (members, inputs, 12, outputs) and a bias for each output."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._matrices = {name: _circulant(weights[name]) for name in LAYERS}
        self._biases = {
            name: weights[f"{name}_bias"].repeat(12, axis=1)[:, None] for name in LAYERS
        }

    def score(self, frames: NDArray[np.uint8]) -> Scores:
        """Score one frame or more, none of them silent."""
        frames = in_whole_steps(frames)
        steps, reach = len(frames) // STEP, sum(DILATIONS)
        weights, pooled, passages = pooling(steps), [], [np.zeros((0, 24), np.float32)]
        for start in range(0, steps, _CHUNK):
            # The chunk's last passages run on into the next chunk.
            stop = min(start + _CHUNK + PASSAGE - PASSAGE_HOP, steps)
            first, last = max(start - reach, 0), min(stop + reach, steps)
            heard = self._hear(frames[first * STEP : last * STEP])[:, start - first : stop - first]
            pooled.append(weights[:, start : start + _CHUNK] @ heard[:, :_CHUNK])
            if stop - start >= PASSAGE:
                windows = sliding_window_view(heard, PASSAGE, axis=1)[:, ::PASSAGE_HOP]
                passages.append(self._judge(pooling(PASSAGE) @ windows.swapaxes(2, 3)))
        return Scores(self._judge(np.sum(pooled, axis=0)[:, None])[0], np.concatenate(passages))

    def _hear(self, frames: NDArray[np.uint8]) -> Floats:
        """Shape (members, steps, features): what each step holds, and then its plain chroma."""
        chroma = standardise(frames)
        chords = np.maximum(self._apply("chord", chroma), 0)
        heard: Floats = chords.reshape(len(chords), -1, STEP, chords.shape[2]).mean(axis=2)
        for dilation in DILATIONS:
            padded = np.pad(heard, ((0, 0), (dilation, dilation), (0, 0)))
            around = np.concatenate(
                [padded[:, : -2 * dilation], heard, padded[:, 2 * dilation :]], 2
            )
            heard += np.maximum(self._apply(f"context{dilation}", around), 0)
        plain = chroma.reshape(-1, STEP, 24).mean(axis=1)
        return np.concatenate([heard, np.broadcast_to(plain, (len(heard), *plain.shape))], axis=2)

    def _judge(self, pooled: Floats) -> Floats:
        """From shape (members, n, 3, features) to the members' mean scores, shape (n, 24)."""
        summary = pooled.reshape(*pooled.shape[:2], -1)
        hidden = np.maximum(self._apply("hidden", summary), 0)
        scores: Floats = (self._apply("key", hidden) + self._apply("shortcut", summary)).mean(0)
        return scores

    def _apply(self, layer: str, inputs: Floats) -> Floats:
        outputs: Floats = inputs @ self._matrices[layer]
        outputs += self._biases[layer]
        return outputs


def _circulant(kernels: Floats) -> Floats:
    """Circular convolutions written out as matrices, shape (members, 12 inputs, 12 outputs)."""
    members, inputs, _, outputs = kernels.shape
    intervals = (np.arange(12)[:, None] - np.arange(12)) % 12
    return kernels[:, :, intervals].swapaxes(3, 4).reshape(members, 12 * inputs, 12 * outputs)
