"""How a track's onsets repeat: all that is kept of its rhythm.

A *periodicity* is the autocorrelation of five onset envelopes, up to a lag of four seconds. The
envelopes are the rises in the low, middle and high bands, the rises in decibels over all bands,
and the low band's minus the high band's, which shows a kick and a snare taking turns.
NumPy does the work, since librosa's onset strength would add a second of imports to each worker.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from indexer.features.passages import SILENCE, Cutter, PassageSampler, is_sound, rough_power
from indexer.features.spectrum import SAMPLE_RATE, Floats
from indexer.features.stft import stft_magnitudes

Periodicity = NDArray[np.int8]
"""Shape (ENVELOPES, LAGS), in 127ths. All zero if there is too little sound to tell."""

RHYTHM_REVISION = 1  # raise it whenever the values change; the next scan decodes every file again

_WINDOW, _HOP = 256, 128
ENVELOPE_RATE = SAMPLE_RATE / _HOP  # 86 a second
ENVELOPES, LAGS = 5, 345
FULL_SCALE = 127

# A tempo shows in a minute, so a long track is sampled: a passage from each quarter, and of a very
# long one a passage every two minutes.
_PASSAGE = 16 * SAMPLE_RATE
_PASSAGES = 4
_LONGEST_STRIDE = 120 * SAMPLE_RATE
_SHORTEST_PASSAGE = 3 * SAMPLE_RATE
_SPARES = 8  # passages that are kept in case the sampled ones fall into silence

_BAND_EDGES = (1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 34, 44, 56, 72, 92, 116)  # bins of 43 Hz
_REGIONS = ((0, 3), (3, 10), (10, 15))  # of those bands: to 150 Hz, to 1.4 kHz, and to 5 kHz
_RISE = 2  # frames over which a rise is measured: one window
_FLOOR = 0.003  # of the mean power of a band; what is 25 dB below it makes no onset
_TREND = 129  # frames, 1.5 s. Slower changes of level are not rhythm.
_STEADY = 0.01  # an envelope that varies less than this, as a held tone's does, stays small


class RhythmMeter:
    """Measures one track. How the samples are cut into blocks does not matter."""

    def __init__(self, expected_seconds: float = 0) -> None:
        quarter = int(expected_seconds * SAMPLE_RATE) // _PASSAGES
        gap = min(max(quarter, _PASSAGE), _LONGEST_STRIDE) - _PASSAGE
        self._cutter = Cutter(_PASSAGE, _SHORTEST_PASSAGE, gap)
        self._spares = PassageSampler(_PASSAGE, _SHORTEST_PASSAGE, _SPARES) if gap else None
        self._sampled: list[_Measurement] = []

    def feed(self, samples: Floats) -> None:
        """Take the next mono samples, at `SAMPLE_RATE`."""
        self._sampled += map(_measured, self._cutter.cut(samples))
        if self._spares:
            self._spares.feed(samples)

    def finish(self) -> Periodicity:
        sampled = [*self._sampled, *map(_measured, self._cutter.rest())]
        spares = self._spares.finish() if self._spares else []
        loudest = max([0, *(each.power for each in sampled), *map(rough_power, spares)])
        heard = [each for each in sampled if is_sound(each.power, loudest)]
        if spares and 3 * len(heard) <= 2 * len(sampled):
            heard = [*map(_measured, spares)]
        total = sum((each.weight * each.repeats for each in heard), np.zeros((ENVELOPES, LAGS)))
        mean = total / max(sum(each.weight for each in heard), 1)
        return np.asarray(np.rint(FULL_SCALE * mean.clip(-1, 1)), np.int8)


class _Measurement(NamedTuple):
    power: float
    weight: int
    repeats: Floats


def _measured(passage: Floats) -> _Measurement:
    with np.errstate(all="ignore"):
        powers = band_powers(passage)
        level = powers.mean()
    if not SILENCE < level < np.inf:
        return _Measurement(0, 0, np.zeros((ENVELOPES, LAGS), np.float32))
    repeats = autocorrelation(onset_envelopes(powers / level))
    return _Measurement(rough_power(passage), len(passage), repeats)


def band_powers(samples: Floats) -> Floats:
    """Shape (15 bands, frames)."""
    taper, bands = _filters()
    magnitudes = stft_magnitudes(samples, taper, _HOP, _BAND_EDGES[-1])
    powers: Floats = bands @ np.square(magnitudes, out=magnitudes).T
    return powers


def onset_envelopes(powers: Floats) -> Floats:
    """From band powers whose mean is 1. Shape (ENVELOPES, frames), about a running mean of 0."""
    # Held notes that share a band beat against each other, mostly at near half the frame rate.
    powers = (powers[:, 1:] + powers[:, :-1]) / 2
    linear, decibels = _rises(np.sqrt(powers)), _rises(np.log(powers + np.float32(_FLOOR)))
    regions = np.array([linear[low:high].sum(axis=0) for low, high in _REGIONS])
    rises = np.vstack([regions, decibels.mean(axis=0)])
    sums = np.pad(rises, ((0, 0), (_TREND // 2 + 1, _TREND // 2)), "reflect").cumsum(axis=1)
    rises -= (sums[:, _TREND:] - sums[:, :-_TREND]) / _TREND
    rises /= np.sqrt(np.square(rises).mean(axis=1, keepdims=True) + np.float32(_STEADY**2))
    return np.vstack([rises, (rises[0] - rises[2]) * np.float32(0.5**0.5)])


def autocorrelation(envelopes: Floats) -> Floats:
    """Shape (ENVELOPES, LAGS): the mean product at each lag, scaled down to 1 at lag 0."""
    frames = envelopes.shape[1]
    size = 1 << (frames + LAGS).bit_length()
    sums = np.fft.irfft(np.square(np.abs(np.fft.rfft(envelopes, size))), size)[:, :LAGS]
    means = sums / np.maximum(frames - np.arange(LAGS, dtype=np.float32), frames / 2)
    return np.asarray(means / np.maximum(means[:, :1], 1), np.float32)


def _rises(levels: Floats) -> Floats:
    rises: Floats = np.maximum(levels[:, _RISE:] - levels[:, :-_RISE], 0)
    return rises


@cache
def _filters() -> tuple[Floats, Floats]:
    """The taper, and a matrix that sums bins into bands."""
    band = np.searchsorted(_BAND_EDGES, np.arange(_BAND_EDGES[-1]), "right") - 1
    bands = band == np.arange(len(_BAND_EDGES) - 1)[:, None]
    return np.hanning(_WINDOW + 1)[:-1].astype(np.float32), bands.astype(np.float32)
