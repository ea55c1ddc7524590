"""Sounds that a sound font lacks: plain oscillators, a singer who slides, and a speaker."""

from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from indexer.features.spectrum import SAMPLE_RATE, Floats, frequency_of
from research.datasets.synthesis.parts import Note

_CONTROL_STEP = 49  # samples for which pitch and loudness stand still
_CONTROL_RATE = SAMPLE_RATE // _CONTROL_STEP
_TABLE = 1024
_FORMANT_RANGES = ((280, 850), (850, 2300), (2300, 3200))  # hertz, across vowels and speakers


def oscillator(shape: str, pitch: int, size: int) -> Floats:
    """One note of `sine`, `soft`, `square`, `saw`, `supersaw` or `sub` (a saturated sine)."""
    hertz = float(frequency_of(np.array(pitch)))
    harmonics = np.arange(1, max(2, min(40, int(SAMPLE_RATE / 2.1 / hertz))))
    strengths = {
        "sine": harmonics == 1,
        "soft": 0.5**harmonics,
        "square": harmonics % 2 / harmonics,
        "sub": harmonics % 2 / harmonics**2,
    }.get(shape, 1 / harmonics)
    cents = (-19, -8, 0, 9, 17) if shape == "supersaw" else (0,)
    cycles = np.arange(size) * hertz / SAMPLE_RATE
    copies = [_wave(strengths, cycles * 2 ** (c / 1200) + 0.37 * c) for c in cents]
    note: Floats = np.sum(copies, axis=0) * np.minimum(np.arange(size, dtype=np.float32) / 60, 1)
    return note


def sing(rng: Random, notes: Sequence[Note], size: int) -> Floats:
    """A line with glides, vibrato and imperfect intonation."""
    steps = size // _CONTROL_STEP + 1
    pitch, loudness = np.full(steps, float(notes[0].pitch)), np.zeros(steps)
    error = rng.uniform(0.03, 0.25)
    for note in sorted(notes):
        first, last = (int(t * _CONTROL_RATE) for t in (note.start, note.start + 0.9 * note.length))
        pitch[first:] = note.pitch + rng.gauss(0, error)
        loudness[first:last] = rng.uniform(0.5, 1)
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * np.arange(steps) / _CONTROL_RATE)
    pitch = uniform_filter1d(pitch, rng.randrange(8, 32)) + rng.uniform(0, 0.45) * vibrato
    strengths = np.array([rng.uniform(0.2, 1) / harmonic for harmonic in range(1, 9)])
    return _voice(strengths, pitch, loudness)[:size]


def babble(rng: Random, size: int) -> Floats:
    """Syllables with the pitch contour, vowels and pauses of speech."""
    steps = size // _CONTROL_STEP + 1
    register, spread, pace = rng.uniform(40, 60), 2 ** rng.uniform(-1, 2), rng.uniform(0.12, 0.3)
    borders = np.cumsum([0, *(pace * rng.uniform(0.5, 1.7) for _ in range(size // 600 + 2))])
    borders = (borders * _CONTROL_RATE).astype(int)
    pitch = np.interp(np.arange(steps), borders, [rng.gauss(register, spread) for _ in borders])
    buzz = _voice(1 / np.arange(1, 19), pitch, np.ones(steps))
    speech = np.zeros(len(buzz), np.float32)
    for first, last in zip(borders[:-1] * _CONTROL_STEP, borders[1:] * _CONTROL_STEP, strict=True):
        syllable = buzz[first : first + int((last - first) * rng.uniform(0.6, 1))]
        if not len(syllable) or rng.random() < 0.18:
            continue
        for low, high in _FORMANT_RANGES:
            angle = 2 * np.pi * rng.uniform(low, high) / SAMPLE_RATE
            syllable = lfilter([1], [1, -1.92 * np.cos(angle), 0.96**2], syllable)
        envelope = np.hanning(len(syllable)) ** 0.5 * rng.uniform(0.3, 1)
        speech[first : first + len(syllable)] = envelope * syllable / (syllable.std() + 1e-9)
    return speech[:size]


def _voice(
    strengths: NDArray[np.float64], pitch: NDArray[np.float64], loudness: NDArray[np.float64]
) -> Floats:
    cycles = np.repeat(frequency_of(pitch) / SAMPLE_RATE, _CONTROL_STEP).cumsum()
    envelope = np.repeat(uniform_filter1d(loudness, 7).astype(np.float32), _CONTROL_STEP)
    sound: Floats = _wave(strengths, cycles) * envelope
    return sound


def _wave(strengths: NDArray[np.float64], cycles: NDArray[np.float64]) -> Floats:
    """The periodic wave with these harmonics, read at phases given in cycles."""
    table = np.fft.irfft(1j * np.append(0, strengths), _TABLE).astype(np.float32) * _TABLE
    wave: Floats = table[(cycles * _TABLE).astype(np.int64) & (_TABLE - 1)]
    return wave
