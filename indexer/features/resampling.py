"""Streams of samples, from any rate to `SAMPLE_RATE`."""

from functools import cache
from typing import Protocol

import numpy as np
import soxr

from indexer.features.spectrum import SAMPLE_RATE, Floats

# The spectrum is used up to 3.55 kHz, so only what lies above 7.47 kHz could fold back into it.
# A Kaiser filter that reaches this many output samples each way takes that down by 80 dB.
_REACH = 7
_KAISER_BETA = 7.9
_LARGEST_FACTOR = 32  # DSD64
_TILE = 16  # output samples in one row of the product; no fewer than the filter is long
_PIECE = 1 << 17  # input samples


class Resampler(Protocol):
    def resample_chunk(self, x: Floats, last: bool = False) -> Floats: ...


def resampler(rate: int) -> Resampler:
    factor, remainder = divmod(rate, SAMPLE_RATE)
    if remainder or not 2 <= factor <= _LARGEST_FACTOR:
        stream: Resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
        return stream
    return Decimator(factor)


class Decimator:
    """For 44.1 kHz and its kin: a short filter as a matrix product, at two thirds of soxr's cost.

    SciPy's `resample_poly` keeps no state from one block to the next.
    """

    def __init__(self, factor: int) -> None:
        self._factor = factor
        self._held = np.zeros(_REACH * factor, np.float32)  # cancels the delay

    def resample_chunk(self, x: Floats, last: bool = False) -> Floats:
        # In pieces, so that the copy and both products find the samples in the processor's cache.
        *pieces, final = (x[start : start + _PIECE] for start in range(0, len(x) or 1, _PIECE))
        return np.concatenate([*map(self._decimate, pieces), self._decimate(final, last)])

    def _decimate(self, x: Floats, last: bool = False) -> Floats:
        width = _TILE * self._factor
        wanted = -(-(len(self._held) + len(x)) // self._factor) - _REACH
        padding = np.zeros(last * 2 * width, np.float32)
        samples = np.concatenate([self._held, x, padding], dtype=np.float32)
        tiles = samples[: len(samples) // width * width].reshape(-1, width)
        first, second = _filter(self._factor)
        output: Floats = tiles[:-1] @ first
        output += tiles[1:] @ second
        self._held = samples[len(output) * width :].copy()
        return output.ravel()[:wanted]


@cache
def _filter(factor: int) -> Floats:
    """For two tiles of input in a row, the weight of each sample in each output of the first."""
    reach = _REACH * factor
    taps = np.sinc(np.arange(-reach, reach + 1) / factor) * np.kaiser(2 * reach + 1, _KAISER_BETA)
    weights = np.zeros((2 * _TILE * factor, _TILE), np.float32)
    for output in range(_TILE):
        weights[output * factor :, output][: len(taps)] = taps / taps.sum()
    return weights.reshape(2, -1, _TILE)
