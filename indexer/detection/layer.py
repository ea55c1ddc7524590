"""A circular convolution over the twelve pitch classes, and the networks' form of chroma.

In a Fourier basis such a convolution mixes no two frequencies, so it falls apart into six small
matrix products: a sixth of the arithmetic.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

_FLAT_VARIANCE = 0.05  # frames that vary less than this are not scaled up in full


def _fourier_basis() -> Floats:
    """Orthonormal rows, in pairs: the two real frequencies, then a cosine and sine for 1 to 5."""
    waves = np.fft.fft(np.eye(12))
    pairs = [(waves[0].real, waves[6].real), *((wave.real, wave.imag) for wave in waves[1:6])]
    rows = np.reshape(pairs, (12, 12))
    return np.array(rows / np.linalg.norm(rows, axis=1, keepdims=True), np.float32)


BASIS = _fourier_basis()
# Shape (12, 6, 2, 2): what a shift by each interval does to each pair of rows of the basis.
ROTATIONS = np.array(
    [
        BASIS.reshape(6, 2, 12) @ np.roll(BASIS, -interval, axis=1).reshape(6, 2, 12).swapaxes(1, 2)
        for interval in range(12)
    ]
)


def standardise(frames: NDArray[np.uint8] | Floats) -> Floats:
    """Give each frame's bass, and its treble, a mean of 0 and a variance of nearly 1."""
    halves = frames.reshape(-1, 12) / np.float32(CHROMA_SCALE)
    mean = np.full((12, 1), 1 / 12, np.float32)
    halves = halves - halves @ mean
    scaled = halves / np.sqrt(np.square(halves) @ mean + np.float32(_FLAT_VARIANCE))
    return np.asarray(scaled, np.float32).reshape(-1, 24)


class CircularLayer:
    """`kernels` is shaped (members, inputs, 12 intervals, outputs), `biases` (members, outputs).

    With a `dilation` it is a convolution over time too. Its inputs are then the channels that many
    steps earlier, the present ones, and those that many steps later, with zeros past the ends.
    """

    def __init__(self, kernels: Floats, biases: Floats, dilation: int = 0) -> None:
        members, inputs, _, self._outputs = kernels.shape
        blocks = np.einsum("pfba,mipo->mfboai", ROTATIONS, kernels, optimize=True)
        self._blocks = blocks.reshape(members, 6, 2 * self._outputs, 2 * inputs).copy()
        # What is added to every pitch class alike belongs to frequency 0 alone.
        self._biases = biases[:, :, None] * BASIS[0].sum()
        self._dilation = dilation

    @classmethod
    def named(cls, name: str, weights: Mapping[str, Floats], dilation: int = 0) -> "CircularLayer":
        return cls(weights[name], weights[f"{name}_bias"], dilation)

    def __call__(self, inputs: Floats) -> Floats:
        """From shape (members or 1, 12, channels, time) to (members, 12, outputs, time)."""
        given, _, channels, time = inputs.shape
        waves: Floats = (BASIS @ inputs.reshape(given, 12, channels * time)).reshape(inputs.shape)
        if dilation := self._dilation:
            around = np.empty((given, 12, 3, channels, time), np.float32)
            around[:, :, 0, :, :dilation] = around[:, :, 2, :, -dilation:] = 0
            around[:, :, 0, :, dilation:] = waves[..., :-dilation]
            around[:, :, 1] = waves
            around[:, :, 2, :, :-dilation] = waves[..., dilation:]
            waves = around
        mixed = self._blocks @ waves.reshape(given, 6, self._blocks.shape[3], time)
        mixed[:, 0, : self._outputs] += self._biases
        outputs: Floats = BASIS.T @ mixed.reshape(len(mixed), 12, self._outputs * time)
        return outputs.reshape(len(mixed), 12, self._outputs, time)

    def rectified(self, inputs: Floats) -> Floats:
        outputs = self(inputs)
        np.maximum(outputs, 0, out=outputs)
        return outputs
