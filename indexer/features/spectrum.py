"""Short-time spectra on a musical frequency axis.

Samples are mono float32 at `SAMPLE_RATE`. A *log spectrum* has `BINS_PER_SEMITONE` bins a
semitone at the pitches of `BIN_PITCHES`, which are MIDI numbers with A4 = 69 = 440 Hz. The sizes
are those of NNLS chroma (Mauch and Dixon 2010), so that our frames resemble published ones.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.stft import stft_magnitudes

Floats = NDArray[np.float32]

SAMPLE_RATE = 11_025
WINDOW = 4096  # 372 ms: bins 2.7 Hz apart, which is a semitone at F#1
HOP = 2048
FRAME_SECONDS = HOP / SAMPLE_RATE
BIN_HZ = SAMPLE_RATE / WINDOW

LOWEST_NOTE = 21  # A0
OCTAVES = 7
NOTES = 12 * OCTAVES
BINS_PER_SEMITONE = 3
# Each note has its own bin and one on either side.
BIN_PITCHES = LOWEST_NOTE + (np.arange(NOTES * BINS_PER_SEMITONE) - 1) / BINS_PER_SEMITONE
LINEAR_BINS = 1320  # up to 3.55 kHz, just above the last bin of the log spectrum

_WHITENING_REACH = 3 * BINS_PER_SEMITONE  # a bin is compared with three semitones either side
# Whitening would raise an empty band's rounding noise to the level of music. Nothing 66 dB below
# the frame's peak is raised in full.
_WHITENING_FLOOR = 5e-4


def frequency_of(pitch: NDArray[np.float64]) -> NDArray[np.float64]:
    """Hertz, from MIDI numbers."""
    return 440 * 2 ** ((pitch - 69) / 12)


def magnitudes(samples: Floats) -> Floats:
    """The Hann spectrum of each whole window in `samples`, shape (frames, LINEAR_BINS).

    A full-scale sine peaks at 1.
    """
    return stft_magnitudes(samples, _taper(), HOP, LINEAR_BINS)


def log_spectrum(linear: Floats) -> Floats:
    """Resample `magnitudes` at `BIN_PITCHES`, shape (frames, 252)."""
    return _filter_bank().apply(linear)


def whiten(spectrum: Floats) -> tuple[Floats, Floats]:
    """How far each bin of a log spectrum stands above its neighbours, in their deviations.

    This removes timbre, level and the broad bands of drums, and leaves the peaks of pitched sound.
    Also returns each bin's contrast, from 0 (flat) to 1 (lone peaks). Both are shaped as the input.
    """
    scaled = spectrum / np.maximum(spectrum.max(axis=1, keepdims=True), np.float32(1e-20))
    mean = _neighbourhood().apply(scaled)
    excess = scaled - mean
    deviation = np.sqrt(_neighbourhood().apply(np.square(excess)))
    floored = deviation + np.float32(_WHITENING_FLOOR)
    whitened, contrast = np.maximum(excess, 0) / floored, deviation / (floored + mean)
    return np.asarray(whitened, np.float32), np.asarray(contrast, np.float32)


@cache
def _taper() -> Floats:
    return (4 * np.hanning(WINDOW + 1)[:-1]).astype(np.float32)


class _BandMatrix:
    """A matrix that is zero far from its diagonal. Multiplying by it skips most of the zeros."""

    _STRIP = 32  # columns

    def __init__(self, matrix: NDArray[np.float64]) -> None:
        self._width, self._strips = matrix.shape[1], []
        for first in range(0, self._width, self._STRIP):
            columns = slice(first, first + self._STRIP)
            used = np.flatnonzero(matrix[:, columns].any(axis=1))
            rows = slice(used[0], used[-1] + 1)
            self._strips.append((rows, columns, matrix[rows, columns].astype(np.float32)))

    def apply(self, frames: Floats) -> Floats:
        """`frames @ matrix`."""
        product = np.empty((len(frames), self._width), np.float32)
        for rows, columns, weights in self._strips:
            np.matmul(frames[:, rows], weights, out=product[:, columns])
        return product


@cache
def _filter_bank() -> _BandMatrix:
    """Shape (LINEAR_BINS, 252): the weight of each linear bin in each log bin."""
    centres = frequency_of(BIN_PITCHES) / BIN_HZ
    # A raised cosine reaches to the next log bin or, in the bass, to the next linear one.
    reach = np.hypot(centres * np.log(2) / (12 * BINS_PER_SEMITONE), 1.0)
    distance = (np.arange(LINEAR_BINS)[:, None] - centres) / reach
    weights = 1 + np.cos(np.pi * np.clip(distance, -1, 1))
    return _BandMatrix(weights / weights.sum(axis=0))


@cache
def _neighbourhood() -> _BandMatrix:
    """A matrix that takes the Hamming-weighted mean around each bin."""
    bins = np.arange(len(BIN_PITCHES))
    distance = (bins[:, None] - bins) / _WHITENING_REACH
    weights = np.where(np.abs(distance) <= 1, 0.54 + 0.46 * np.cos(np.pi * distance), 0)
    return _BandMatrix(weights / weights.sum(axis=0))
