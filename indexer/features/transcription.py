"""Which notes explain a spectrum: the approximate transcription of Mauch and Dixon (2010).

A note's third and fifth harmonics fall on other pitch classes, and make plain chroma lean towards
the dominant and the major mode. Fitting whole harmonic series gives them back to their note.
"""

import numpy as np

from indexer.features.spectrum import BIN_PITCHES, BINS_PER_SEMITONE, LOWEST_NOTE, NOTES, Floats

NOTE_PITCHES = LOWEST_NOTE + np.arange(NOTES)

_HARMONICS = np.arange(1, 13)
_HARMONIC_DECAY = 0.7  # the default of NNLS chroma
_ITERATIONS = 6  # the notes then correlate at 0.98 with an exact solver's


def note_spectra(tuning: float) -> Floats:
    """The log spectrum of each note, shape (252, 84), when tuned `tuning` cents from 440 Hz."""
    partials = NOTE_PITCHES[:, None] + tuning / 100 + 12 * np.log2(_HARMONICS)
    position = (partials - BIN_PITCHES[0]) * BINS_PER_SEMITONE
    below = np.floor(position).astype(int)
    upper_share = np.sin(np.pi / 2 * (position - below)) ** 2
    strength = _HARMONIC_DECAY ** (_HARMONICS - 1)
    # Partials outside the spectrum land in a spare last row.
    spectra = np.zeros((len(BIN_PITCHES) + 1, NOTES), np.float32)
    for bins, share in ((below, 1 - upper_share), (below + 1, upper_share)):
        rows = np.clip(bins, -1, len(BIN_PITCHES))
        spectra[rows, np.arange(NOTES)[:, None]] = strength * share
    return spectra[:-1]


def transcribe(whitened: Floats, tuning: float) -> Floats:
    """Non-negative note strengths, shape (frames, 84), whose spectra best add up to `whitened`.

    Least squares by projected gradient with Nesterov's momentum, on all frames at once.
    SciPy's `nnls` solves one frame at a time.
    """
    spectra = note_spectra(tuning)
    gram = spectra.T @ spectra
    steps = 1 / gram.sum(axis=0)  # no entry is negative, so these steps cannot diverge
    target = np.asarray(whitened @ (spectra * steps), np.float32)
    descent = np.eye(NOTES, dtype=np.float32) - gram * steps
    notes = ahead = target
    for iteration in range(1, _ITERATIONS + 1):
        previous, notes = notes, np.maximum(ahead @ descent + target, 0)
        ahead = notes + np.float32(iteration / (iteration + 3)) * (notes - previous)
    return notes
