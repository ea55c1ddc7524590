"""Short tonal pieces: a bass line, chords and a tune over a chord progression."""

from dataclasses import dataclass
from functools import lru_cache

import librosa
import numpy as np
from scipy.signal import windows

from indexer.features.spectrum import Floats
from indexer.theory.keys import MAJOR_SCALE, Key

_HARMONIC_MINOR = (0, 2, 3, 5, 7, 8, 11)
# The scale degrees, from 0, that may follow each chord. The diminished ones are left out.
_MAJOR_MOVES = {0: (3, 4, 5, 1, 2), 1: (4, 0), 2: (5, 3), 3: (4, 0, 1), 4: (0, 5), 5: (3, 1, 4)}
_MINOR_MOVES = {0: (3, 4, 5), 3: (4, 0), 4: (0, 5), 5: (3, 4, 0)}
_CADENCE = (3, 4, 0, 0)
_FADE_SECONDS = 0.01  # against clicks
_DECAY_SECONDS = 2 / 3


@dataclass(frozen=True, slots=True)
class _Note:
    step: int
    """Scale steps above the tonic of the lowest octave."""
    start: float
    beats: float
    level: float


def compose(
    key: Key, *, seed: int, bpm: float, bars: int, rate: int, brightness: float = 0.55
) -> Floats:
    """Mono samples. The seed and the mode decide the piece; the rest decide its performance.

    `brightness` is each partial's amplitude relative to the one below.
    """
    scale = _HARMONIC_MINOR if key.is_minor else MAJOR_SCALE
    beat = 60 * rate / bpm
    samples = np.zeros(round(4 * bars * beat) + 1, np.float32)
    for note in _score(np.random.default_rng(seed), key.is_minor, bars):
        pitch = 36 + key.tonic + 12 * (note.step // 7) + scale[note.step % 7]
        tone = _tone(pitch, int(note.beats * beat), rate, brightness)
        start = round(note.start * beat)
        samples[start : start + len(tone)] += note.level * tone
    samples *= 0.7 / np.abs(samples).max()
    return samples


def with_drums(samples: Floats, *, bpm: float, rate: int) -> Floats:
    """A kick on every beat, a snare on every second and a hat between, so that there is a tempo."""
    beats = np.arange(len(samples)) * bpm / 60 / rate
    kick, snare, hat = (
        (beats - first) % gap * 60 / bpm for first, gap in ((0, 1), (1, 2), (0.5, 1))
    )
    noise = np.random.default_rng(0).uniform(-1, 1, len(samples))
    drums = np.sin(2 * np.pi * 55 * kick) * np.exp(-30 * kick)
    drums += noise * (0.5 * np.exp(-25 * snare) + 0.2 * np.exp(-90 * hat))
    return np.asarray(0.55 * samples + 0.3 * drums, np.float32)


def _score(random: np.random.Generator, minor: bool, bars: int) -> list[_Note]:
    moves = _MINOR_MOVES if minor else _MAJOR_MOVES
    chords = [0]
    while len(chords) < 2 * bars - len(_CADENCE):
        chords.append(int(random.choice(moves[chords[-1]])))
    notes = []
    for place, root in enumerate([*chords, *_CADENCE][-2 * bars :]):
        triad = [(root + third) % 7 for third in (0, 2, 4)]
        notes.append(_Note(root, 2 * place, 2, 1.0))
        notes += [_Note(14 + step, 2 * place, 2, 0.45) for step in triad]
        for beat in (0, 1):
            notes.append(_Note(21 + int(random.choice(triad)), 2 * place + beat, 1, 0.6))
    return notes


@lru_cache(maxsize=256)
def _tone(pitch: int, length: int, rate: int, brightness: float) -> Floats:
    hertz = float(librosa.midi_to_hz(pitch))
    wave = sum(
        brightness**partial * librosa.tone(partial * hertz, sr=rate, length=length)
        for partial in range(1, 7)
        if partial * hertz < rate / 2
    )
    fades = windows.tukey(length, 2 * _FADE_SECONDS * rate / length)
    decay = windows.exponential(length, center=0, tau=_DECAY_SECONDS * rate, sym=False)
    return np.asarray(wave * fades * decay, np.float32)
