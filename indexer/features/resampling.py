"""Streams of samples, from any rate to `SAMPLE_RATE`."""

from functools import cache
from typing import Protocol

import numpy as np
import soxr

from indexer.features.spectrum import SAMPLE_RATE, Floats

_OUTPUTS_A_ROW = 16
# The spectrum is used up to 3.55 kHz, so only what lies above 7.47 kHz could fold back into it.
# A Kaiser filter this many output samples long takes that down by 80 dB.
_FILTER_LENGTH = 14
_KAISER_BETA = 7.9
_LARGEST_FACTOR = 32  # DSD64


class Resampler(Protocol):
    def resample_chunk(self, x: Floats, last: bool = False) -> Floats: ...


def resampler(rate: int) -> Resampler:
    factor, remainder = divmod(rate, SAMPLE_RATE)
    if remainder or not 2 <= factor <= _LARGEST_FACTOR:
        stream: Resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
        return stream
    return Decimator(factor)


class Decimator:
    """For 44.1 kHz and its kin: a filter as two matrix products, at a third of soxr's cost.

    SciPy's `resample_poly` keeps no state from one block to the next.
    """

    def __init__(self, factor: int) -> None:
        self._factor, self._row = factor, _OUTPUTS_A_ROW * factor
        self._held = np.zeros(_FILTER_LENGTH // 2 * factor, np.float32)  # cancels the delay
        self._owed = 0

    def resample_chunk(self, x: Floats, last: bool = False) -> Floats:
        self._owed += len(x)
        samples = np.concatenate([self._held, x, np.zeros(2 * self._row * last, np.float32)])
        rows = samples[: len(samples) // self._row * self._row].reshape(-1, self._row)
        within, beyond = _filter(self._factor)
        output: Floats = rows[:-1] @ within + rows[1:, : len(beyond)] @ beyond
        self._held = samples[len(output) * self._row :]
        result = output.ravel()[: -(-self._owed // self._factor)]
        self._owed -= len(result) * self._factor
        return result


@cache
def _filter(factor: int) -> tuple[Floats, Floats]:
    """The weights of one row of input, and of the start of the next, for one row of output."""
    reach = _FILTER_LENGTH // 2 * factor
    taps = np.sinc(np.arange(-reach, reach + 1) / factor) * np.kaiser(2 * reach + 1, _KAISER_BETA)
    weights = np.zeros(((_OUTPUTS_A_ROW - 1) * factor + len(taps), _OUTPUTS_A_ROW), np.float32)
    for output in range(_OUTPUTS_A_ROW):
        weights[output * factor :, output][: len(taps)] = taps / taps.sum()
    return weights[: _OUTPUTS_A_ROW * factor], weights[_OUTPUTS_A_ROW * factor :]
