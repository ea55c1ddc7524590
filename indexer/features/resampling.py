"""Streams of samples, from any rate to `SAMPLE_RATE`."""

from functools import cache
from typing import Protocol

import numpy as np
import soxr

from indexer.features.spectrum import SAMPLE_RATE, Floats
from indexer.kernels.kernel import kernel

# The spectrum is used up to 3.55 kHz, so only what lies above 7.47 kHz could fold back into it.
# A Kaiser filter this many output samples long takes that down by 80 dB.
_FILTER_LENGTH = 14
_KAISER_BETA = 7.9
_LARGEST_FACTOR = 32  # DSD64
_TILE = 512  # output samples worked out at once: few enough to stay in the nearest cache


class Resampler(Protocol):
    def resample_chunk(self, x: Floats, last: bool = False) -> Floats: ...


def resampler(rate: int) -> Resampler:
    factor, remainder = divmod(rate, SAMPLE_RATE)
    if remainder or not 2 <= factor <= _LARGEST_FACTOR:
        stream: Resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
        return stream
    return Decimator(factor)


class Decimator:
    """For 44.1 kHz and its kin: a polyphase filter, at a fraction of soxr's cost.

    SciPy's `resample_poly` keeps no state from one block to the next.
    """

    def __init__(self, factor: int) -> None:
        self._factor = factor
        self._held = np.zeros(_FILTER_LENGTH // 2 * factor, np.float32)  # cancels the delay
        self._phase = np.empty(_TILE + _FILTER_LENGTH, np.float32)

    def resample_chunk(self, x: Floats, last: bool = False) -> Floats:
        silence = np.zeros(last * ((_FILTER_LENGTH // 2 + 1) * self._factor - 1), np.float32)
        samples = np.concatenate([self._held, x, silence], dtype=np.float32)
        output = np.zeros(max(0, len(samples) // self._factor - _FILTER_LENGTH), np.float32)
        _decimate(samples, _filter(self._factor), self._phase, output)
        self._held = samples[len(output) * self._factor :].copy()
        return output


@kernel
def _decimate(samples: Floats, taps: Floats, phase: Floats, output: Floats) -> None:
    """Each phase of the samples is gathered in turn, so that eight outputs share an instruction."""
    factor = len(taps)
    for start in range(0, len(output), _TILE):
        tile = output[start : start + _TILE]
        for offset in range(factor):
            source, weights = samples[start * factor + offset :], taps[offset]
            if factor == 4:  # the usual one, since only a constant step is vectorised
                for i in range(len(tile) + _FILTER_LENGTH):
                    phase[i] = source[np.uintp(i * 4)]  # unsigned, so not tested for a minus
            else:
                for i in range(len(tile) + _FILTER_LENGTH):
                    phase[i] = source[np.uintp(i * factor)]
            for i in range(len(tile)):
                total = tile[i]
                for tap in range(_FILTER_LENGTH + 1):
                    total += weights[tap] * phase[i + tap]
                tile[i] = total


@cache
def _filter(factor: int) -> Floats:
    """A row of taps for each phase."""
    reach = _FILTER_LENGTH // 2 * factor
    taps = np.sinc(np.arange(-reach, reach + 1) / factor) * np.kaiser(2 * reach + 1, _KAISER_BETA)
    phases = np.pad(taps / taps.sum(), (0, factor - 1)).reshape(-1, factor).T
    return np.ascontiguousarray(phases, np.float32)
