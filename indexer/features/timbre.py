"""How a track sounds, whatever its notes: statistics of the spectrum of a few passages.

The audio is taken at its own rate, since the 11,025 Hz of the other features lose the cymbals.
Windows and bands are fixed in seconds and hertz, and the level is divided out, so a copy of a
recording has nearly the same timbre.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from indexer.features.passages import PassageSampler
from indexer.features.spectrum import Floats
from indexer.features.stft import stft_magnitudes

TIMBRE_REVISION = 1  # raise it whenever the values change; the next scan decodes every file again

_WINDOW_SECONDS = 1024 / 22050
_HOPS = 2  # in a window
_FRAMES = 128  # in a passage of three seconds
_PASSAGES = 16
_SECONDS_A_SKIP = 50  # every second passage is cut from a track of 100 s, every third from 150 s
_MOST_SKIPPED = 7  # a limit, so that a header that overstates the length still leaves passages

_LOWEST, _HIGHEST = 30, 10500  # Hz
_MEL_BANDS, _BANDS = 40, 10  # a band is four mel bands
_FLUX_BANDS = 5
_MFCCS, _DELTAS = 12, 10  # how many coefficients are kept, and how many of their changes
_OCTAVE_EDGES = (40, 200, 400, 800, 1600, 3200, 6400, _HIGHEST)  # Hz
_OCTAVES = len(_OCTAVE_EDGES) - 1
_PERCENTILES = (10, 50, 90)
_MODULATION_EDGES = (1, 2, 4, 7, 11, 17, 25, 33, 48, 65)  # in thirds of a hertz
_COMPRESSION = 30  # a band 30 dB below the mean counts as nearly silent
_FLOOR = 1e-6  # of the mean power
_QUIETEST_BAND = 1e-3  # of the mean magnitude; in a band below it only noise moves
_LEAST_RISE = 0.1  # or a clean synthesiser, whose notes only decay, would have no energy at all

_BY_OCTAVE = (len(_PERCENTILES), _OCTAVES)
_BY_RATE = (_BANDS, len(_MODULATION_EDGES) - 1)
TIMBRE_RECORD = np.dtype(
    [
        ("mfcc_means", "<f2", _MFCCS),
        ("mfcc_covariance", "<f2", _MFCCS * (_MFCCS + 1) // 2),
        ("delta_covariance", "<f2", _DELTAS * (_DELTAS + 1) // 2),
        ("peakiness", "<f2", _BY_OCTAVE),  # high for tones, low for noise
        ("steadiness", "<f2", _BY_OCTAVE),  # how similar the spectrum is to that of 46 ms before
        ("modulation_depth", "<f2", _BY_RATE),  # how much each band's level moves at each rate
        ("modulation_shape", "<f2", _BY_RATE),  # the same in decibels, against the band's mean
        ("band_correlation", "<f2", _BANDS * (_BANDS + 1) // 2),  # which bands move together
        ("flux", "<f2", (3, _FLUX_BANDS)),  # how steeply each band's level rises
        ("octave_levels", "<f2", _OCTAVES),  # the logarithm of the power per hertz
    ]
)
Timbre = NDArray[np.void]
"""One `TIMBRE_RECORD`."""


class TimbreMeter:
    """Measures one track. How the samples are cut into blocks does not matter."""

    def __init__(self, seconds: float) -> None:
        """`seconds` is the expected length, which tells how many passages need not even be cut."""
        self._skipped = min(max(0, int(seconds / _SECONDS_A_SKIP) - 1), _MOST_SKIPPED)
        self._samplers: dict[int, PassageSampler] = {}  # a chained Ogg stream can change its rate

    def feed(self, samples: Floats, rate: int) -> None:
        """Take the next mono samples."""
        if rate not in self._samplers:
            filters = _filters(rate)
            length = len(filters.taper) + (_FRAMES - 1) * filters.hop
            self._samplers[rate] = PassageSampler(
                length, length, 2 * _PASSAGES, self._skipped * length
            )
        self._samplers[rate].feed(samples)

    def finish(self) -> bytes:
        """One `TIMBRE_RECORD`, or nothing if the track has no three seconds of sound."""
        kept = [(each, rate) for rate, one in self._samplers.items() for each in one.finish()]
        count = min(len(kept), _PASSAGES)
        chosen = [kept[(2 * place + 1) * len(kept) // (2 * count)] for place in range(count)]
        with np.errstate(all="ignore"):  # a damaged float file has samples that are not numbers
            measured = [_measure(*passage) for passage in chosen]
        heard = [each for each in measured if 0 < each.powers.sum() < np.inf]
        if not heard:
            return b""
        return _summarise(_Spectra(*map(np.array, zip(*heard, strict=True)))).tobytes()


def read_timbre(packed: bytes) -> Timbre:
    return np.frombuffer(packed, TIMBRE_RECORD).reshape(())


class _Spectra(NamedTuple):
    """Of one passage, each of shape (frames, bands or octaves); or of several, stacked."""

    magnitudes: Floats
    powers: Floats
    octave_powers: Floats
    peakiness: Floats
    steadiness: Floats


class _Filters(NamedTuple):
    taper: Floats
    hop: int
    octaves: Floats
    """Shape (bins, octaves): the mean of each."""
    of_magnitudes: Floats
    """The octaves and then the mel bands, side by side, since one product is quicker than two."""
    of_powers: Floats
    """The octaves and then the bands, each of which sums its mel bands."""


def _measure(passage: Floats, rate: int) -> _Spectra:
    taper, hop, octaves, of_magnitudes, of_powers = _filters(rate)
    magnitudes = stft_magnitudes(passage, taper, hop, len(octaves))
    powers = np.square(magnitudes)
    floor = _FLOOR * powers.mean()
    mean_magnitudes, mean_powers = magnitudes @ of_magnitudes, powers @ of_powers
    by_octave = mean_powers[:, :_OCTAVES] + floor
    lagged = (magnitudes[_HOPS:] * magnitudes[:-_HOPS]) @ octaves
    return _Spectra(
        mean_magnitudes[:, _OCTAVES:],
        mean_powers[:, _OCTAVES:],
        by_octave,
        np.log(by_octave / (np.square(mean_magnitudes[:, :_OCTAVES]) + floor)),
        lagged / (np.sqrt(by_octave[_HOPS:]) * np.sqrt(by_octave[:-_HOPS])),
    )


def _summarise(spectra: _Spectra) -> Timbre:
    magnitudes, powers, octaves = (each / each.mean(dtype=np.float64) for each in spectra[:3])
    mfccs = np.log1p(_COMPRESSION * magnitudes) @ _cosines()
    deltas = np.diff(mfccs[..., :_DELTAS], axis=1)
    levels = np.log(powers / _BANDS + 4 * _FLOOR)
    amplitudes = np.exp(levels / 2)
    in_decibels = _modulations(levels)
    steps = _covariance(np.diff(levels, axis=1))
    spreads = np.sqrt(steps.diagonal() + 1e-3)

    timbre = np.zeros((), TIMBRE_RECORD)
    timbre["mfcc_means"] = mfccs.mean(axis=(0, 1))
    timbre["mfcc_covariance"] = _log_euclidean(_covariance(mfccs), floor=0.05)
    timbre["delta_covariance"] = _log_euclidean(_covariance(deltas), floor=0.02)
    timbre["peakiness"] = _percentiles(spectra.peakiness)
    timbre["steadiness"] = _percentiles(spectra.steadiness)
    timbre["modulation_depth"] = _modulations(amplitudes / amplitudes.mean(axis=(0, 1)))
    timbre["modulation_shape"] = in_decibels - in_decibels.mean(axis=1, keepdims=True)
    timbre["band_correlation"] = _log_euclidean(steps / np.outer(spreads, spreads), floor=0.02)
    timbre["flux"] = _flux(magnitudes)
    timbre["octave_levels"] = np.log(octaves.mean(axis=(0, 1)))
    return timbre


def _percentiles(values: Floats) -> Floats:
    """Of each band, over all the frames. `np.percentile` takes several times as long."""
    ordered = np.sort(values.reshape(-1, values.shape[2]), axis=0)
    return ordered[[len(ordered) * percent // 100 for percent in _PERCENTILES]]


def _flux(magnitudes: Floats) -> Floats:
    """The logarithm of the mean, the median and the 90th percentile of the rise in a frame."""
    relative = magnitudes / (magnitudes.mean(axis=(0, 1)) + _QUIETEST_BAND)
    rises = (
        np.diff(relative, axis=1).clip(min=0).reshape(-1, _FLUX_BANDS, _MEL_BANDS // _FLUX_BANDS)
    )
    by_band = rises.mean(axis=2)[None]
    typical = np.vstack([by_band.mean(axis=1), _percentiles(by_band)[1:]])
    return np.asarray(np.log(typical + _LEAST_RISE))


def _modulations(envelopes: NDArray[np.float64]) -> NDArray[np.float64]:
    """From shape (passages, frames, bands) to the logarithm of the power at each rate."""
    centred = envelopes - envelopes.mean(axis=1, keepdims=True)
    taper = np.sqrt(np.hanning(_FRAMES))[:, None]
    powers = np.square(np.abs(np.fft.rfft(centred * taper, axis=1))).mean(axis=0) / _FRAMES
    by_rate = [powers[low:high].mean(axis=0) for low, high in pairwise(_MODULATION_EDGES)]
    return np.asarray(np.log(np.transpose(by_rate) + 1e-3))


def _covariance(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Over all the frames of shape (passages, frames, n)."""
    return np.asarray(np.cov(values.reshape(-1, values.shape[2]).T), np.float64)


def _log_euclidean(covariance: NDArray[np.floating], floor: float) -> NDArray[np.float64]:
    """Half of the matrix logarithm, in which covariances can be compared by plain distance."""
    values, vectors = np.linalg.eigh(covariance)
    logarithm = (vectors * np.log(values + floor)) @ vectors.T
    rows, columns = np.triu_indices(len(covariance))
    return np.asarray(logarithm[rows, columns] * np.where(rows == columns, 1, np.sqrt(2)))


@cache
def _filters(rate: int) -> _Filters:
    size = _quick_size(rate * _WINDOW_SECONDS)
    # Bins that a low rate lacks count as silent, so the means are taken over them too.
    hertz = np.arange(int(_HIGHEST * size / rate) + 1) * rate / size
    # Slaney's mel scale is linear up to 1 kHz, which is 15, and logarithmic above.
    top = 15 + 27 * np.log(_HIGHEST / 1000) / np.log(6.4)
    mels = np.linspace(_LOWEST * 0.015, top, _MEL_BANDS + 2)
    corners = np.where(mels < 15, mels / 0.015, 1000 * 6.4 ** ((mels - 15) / 27))
    mel = [np.interp(hertz, three, (0, 1, 0)) for three in sliding_window_view(corners, 3)]
    octaves = [(low <= hertz) & (hertz < high) for low, high in pairwise(_OCTAVE_EDGES)]

    def means(weights: NDArray[np.float64]) -> Floats:
        shares = weights / np.maximum(weights.sum(axis=0), 1e-9)
        return np.ascontiguousarray(shares[: size // 2 + 1], np.float32)

    hop = max(1, round(rate * _WINDOW_SECONDS / _HOPS))
    taper = np.hanning(size).astype(np.float32)
    by_octave, by_mel = means(np.transpose(octaves)), means(np.transpose(mel))
    by_band = by_mel.reshape(len(by_mel), _BANDS, -1).sum(axis=2)
    return _Filters(
        taper, hop, by_octave, np.hstack([by_octave, by_mel]), np.hstack([by_octave, by_band])
    )


def _quick_size(wanted: float) -> int:
    """The nearest length that has no prime factor above 7, and so is quickly transformed."""
    odd: list[int] = [3**a * 5**b * 7**c for a in range(4) for b in range(4) for c in range(2)]
    return min((each << n for each in odd for n in range(1, 18)), key=lambda n: abs(n - wanted))


@cache
def _cosines() -> NDArray[np.float64]:
    """The discrete cosine transform from mel bands to MFCCs."""
    basis = np.cos(np.outer(np.arange(_MEL_BANDS) + 0.5, np.arange(_MFCCS)) * np.pi / _MEL_BANDS)
    return np.asarray(2 * basis / np.linalg.norm(basis, axis=0))
