"""Pitch-class counts by cepstral pitch, after Dela Torre and Promentilla."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats

RATE = 22_050
FRAME_SECONDS = 0.052
LOWEST_HZ, HIGHEST_HZ = 50, 400

_CEPSTRUM_SIZE = 1280  # the first quick FFT size that holds a frame
_ENOUGH_FRAMES = 400  # a 30 s clip keeps all its frames; a longer track is sampled evenly
_STRIDE_IF_UNKNOWN = 4
_BATCH = 32
_SILENCE = 1e-4  # -80 dBFS
_FLOOR = 1e-6  # of a frame's highest bin; keeps the logarithm of an empty band finite


class NoteCounter:
    """Counts the notes of one track. How the samples are cut into blocks does not matter."""

    def __init__(self, expected_seconds: float) -> None:
        frames = expected_seconds / FRAME_SECONDS
        self._stride = max(1, round(frames / _ENOUGH_FRAMES)) if frames else _STRIDE_IF_UNKNOWN
        self._rate = 0
        self._held = np.zeros(0, np.float32)  # the start of a frame that a block cut short
        self._skip = 0
        self._frames: list[Floats] = []
        self._pitches = [np.zeros(0)]

    def feed(self, samples: Floats, rate: int) -> None:
        if rate != self._rate:
            self._measure()
            self._rate, self._held, self._skip = rate, samples[:0], 0
        if self._held.size:
            samples = np.concatenate([self._held, samples])
        length, start = round(FRAME_SECONDS * rate), self._skip
        while start + length <= len(samples):
            self._frames.append(samples[start : start + length].copy())
            start += length * self._stride
        self._held, self._skip = samples[start:].copy(), max(0, start - len(samples))
        if len(self._frames) >= _BATCH:
            self._measure()

    def finish(self, tuning: float) -> NDArray[np.int64]:
        """How many frames had each pitch class, from C, given the track's tuning in cents."""
        self._measure()
        notes = 69 + 12 * np.log2(np.concatenate(self._pitches) / 440) - tuning / 100
        return np.bincount(np.rint(notes).astype(int) % 12, minlength=12)

    def _measure(self) -> None:
        frames, self._frames = np.array(self._frames, np.float32, ndmin=2), []
        if frames.size and (sounding := np.ptp(frames, axis=1) > 2 * _SILENCE).any():
            self._pitches.append(cepstral_pitch(frames[sounding], self._rate))


def cepstral_pitch(frames: Floats, rate: int) -> NDArray[np.float64]:
    """The pitch in hertz of each row of `frames`.

    Dropping the bins above 11,025 Hz gives the cepstrum at `RATE` with no resampling.
    """
    size = 32 * round(_CEPSTRUM_SIZE * rate / RATE / 32)
    bins = _CEPSTRUM_SIZE // 2 + 1
    # NumPy transforms several rows at once, at twice the speed, only if it need not pad them.
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, _taper(frames.shape[1]), out=padded[:, : frames.shape[1]])
    spectrum = np.abs(np.fft.rfft(padded, norm="forward")[:, :bins])
    spectrum += _FLOOR * spectrum.max(axis=1, keepdims=True)
    levels = np.log(spectrum)
    levels -= levels.mean(axis=1, keepdims=True)  # so that a low rate's missing bins are neutral
    cepstrum = np.fft.irfft(levels, _CEPSTRUM_SIZE)
    cepstrum_rate = rate * _CEPSTRUM_SIZE / size
    shortest, longest = (round(cepstrum_rate / hertz) for hertz in (HIGHEST_HZ, LOWEST_HZ))
    period: NDArray[np.intp] = shortest + cepstrum[:, shortest : longest + 1].argmax(axis=1)
    return cepstrum_rate / period


@cache
def _taper(length: int) -> Floats:
    return np.hamming(length).astype(np.float32)
