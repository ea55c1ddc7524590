"""Random changes to chroma frames that leave the key as it is.

Transposition is not among them: the network cannot tell one tonic from another.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from training.examples import Example

_CROP_FRAMES = (44, 300)  # 8 to 56 s
_THIRD = 200  # frames kept of a long piece's opening, of its middle and of its close


class Augmenter:
    def __init__(self, rng: np.random.Generator, recordings: Sequence[Example]) -> None:
        self._rng = rng
        # Real frames in all twelve keys at once make the clutter that synthetic music lacks.
        frames = np.concatenate([example.sounding[::40] for example in recordings])
        turns = [np.roll(frames.reshape(-1, 2, 12), turn, axis=2) for turn in range(12)]
        self._clutter = np.concatenate(turns).reshape(-1, 24)

    def vary(self, frames: NDArray[np.uint8], *, whole: float, smooth: bool) -> Floats:
        """A variant, which keeps the piece's true opening and close with the chance `whole`.

        Billboard's frames are smoother in time than ours. With `smooth` ours are at times made
        alike, so that the network cannot tell the sources apart by that.
        """
        rng = self._rng
        frames = self._abridged(frames) if rng.random() < whole else self._cropped(frames)
        tempo = np.exp(rng.uniform(-0.25, 0.25))
        clip = frames[np.arange(2 * rng.random(), len(frames) - 0.01, tempo).astype(int)]
        varied: Floats = clip.astype(np.float32)
        if smooth and rng.random() < 0.5:
            varied[1:-1] += 0.25 * rng.random() * (varied[2:] + varied[:-2] - 2 * varied[1:-1])
        if rng.random() < 0.6:
            clutter = self._clutter[rng.integers(len(self._clutter), size=len(varied))]
            varied += 0.4 * rng.random() * (clutter - varied)
        gains = np.exp(rng.normal(0, 0.15, 2).repeat(12) + rng.normal(0, 0.08, 24))
        varied *= gains.astype(np.float32)
        return varied

    def _cropped(self, frames: NDArray[np.uint8]) -> NDArray[np.uint8]:
        length = int(np.exp(self._rng.uniform(*np.log(_CROP_FRAMES))))
        if length >= len(frames) or self._rng.random() < 0.15:
            return frames[:length]
        return frames[self._rng.integers(len(frames) - length + 1) :][:length]

    def _abridged(self, frames: NDArray[np.uint8]) -> NDArray[np.uint8]:
        if len(frames) <= 3 * _THIRD:
            return frames
        middle = self._rng.integers(_THIRD, len(frames) - 2 * _THIRD + 1)
        return np.concatenate([frames[:_THIRD], frames[middle:][:_THIRD], frames[-_THIRD:]])
