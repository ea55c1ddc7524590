"""A circular convolution over the twelve pitch classes.

In a Fourier basis such a convolution mixes no two frequencies, so it falls apart into six small
matrix products: a sixth of the arithmetic.
"""

import numpy as np

from indexer.features.spectrum import Floats


def _fourier_basis() -> Floats:
    """Orthonormal rows, in pairs: the two real frequencies, then a cosine and sine for 1 to 5."""
    waves = np.fft.fft(np.eye(12))
    pairs = [(waves[0].real, waves[6].real), *((wave.real, wave.imag) for wave in waves[1:6])]
    rows = np.reshape(pairs, (12, 12))
    return np.array(rows / np.linalg.norm(rows, axis=1, keepdims=True), np.float32)


_BASIS = _fourier_basis()


class CircularLayer:
    """`kernels` is shaped (members, inputs, 12 intervals, outputs), `biases` (members, outputs)."""

    def __init__(self, kernels: Floats, biases: Floats) -> None:
        members, inputs, _, self._outputs = kernels.shape
        circulant = kernels[:, :, (np.arange(12)[:, None] - np.arange(12)) % 12]
        pairs = _BASIS.reshape(6, 2, 12)
        blocks = np.einsum("fap,fbq,mipqo->mfboai", pairs, pairs, circulant, optimize=True)
        self._blocks = blocks.reshape(members, 6, 2 * self._outputs, 2 * inputs).copy()
        # What is added to every pitch class alike belongs to frequency 0 alone.
        self._biases = biases[:, :, None] * _BASIS[0].sum()

    def __call__(self, inputs: Floats) -> Floats:
        """From shape (members or 1, 12, inputs, time) to (members, 12, outputs, time)."""
        given, _, channels, time = inputs.shape
        waves = _BASIS @ inputs.reshape(given, 12, channels * time)
        mixed = self._blocks @ waves.reshape(given, 6, 2 * channels, time)
        mixed[:, 0, : self._outputs] += self._biases
        outputs: Floats = _BASIS.T @ mixed.reshape(len(mixed), 12, self._outputs * time)
        return outputs.reshape(len(mixed), 12, self._outputs, time)

    def rectified(self, inputs: Floats) -> Floats:
        outputs = self(inputs)
        np.maximum(outputs, 0, out=outputs)
        return outputs
