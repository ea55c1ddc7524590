"""İzmirli's template key finder, and the tonal sequence that it gives as a sliding window."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import ChromaExtractor
from indexer.features.contour import fold_registers
from indexer.features.spectrum import FRAME_SECONDS, HOP, SAMPLE_RATE, Floats, frequency_of
from indexer.theory.keys import KEYS, Key, Mode

WINDOW_SECONDS = 2.5
HOP_SECONDS = 0.35 * WINDOW_SECONDS

# Table 1 of the paper: Temperley's profile times the diatonic one, whose minor is harmonic.
_PROFILES = {
    Mode.MAJOR: (5.0, 0, 3.5, 0, 4.5, 4.0, 0, 4.5, 0, 3.5, 0, 4.0),
    Mode.MINOR: (5.0, 0, 3.5, 4.5, 0, 4.0, 0, 4.5, 3.5, 0, 0, 4.0),
}
_NOTES = np.arange(33, 81)  # four whole octaves from A1, the first A in the paper's range
_PARTIALS = np.arange(1, 9)
_ROLL_OFF = 0.7  # each partial's amplitude, relative to the one below
_FRAMES_A_NOTE = 3  # the middle one's window lies wholly inside the note


def keys_by_template(frames: NDArray[np.uint8]) -> list[Key]:
    """Every key, best first, by one summary of the whole track."""
    fits = correlations(fold_registers(frames).sum(axis=0))
    return sorted(KEYS, key=lambda key: -float(fits[key.index]))


def tonal_sequence(frames: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The index of the best key for each window, `HOP_SECONDS` apart. Silent ones are left out."""
    totals = np.zeros((len(frames) + 1, 12))
    np.cumsum(fold_registers(frames), axis=0, dtype=np.float64, out=totals[1:])
    centres = np.arange(0, len(frames) * FRAME_SECONDS, HOP_SECONDS)
    edges = (centres + np.array([[-0.5], [0.5]]) * WINDOW_SECONDS) / FRAME_SECONDS
    first, last = np.rint(edges).astype(int).clip(0, len(frames))
    summaries = totals[last] - totals[first]
    best: NDArray[np.intp] = correlations(summaries[summaries.any(axis=1)]).argmax(axis=1)
    return best.astype(np.uint8)


def correlations(summaries: NDArray[np.floating]) -> Floats:
    """Pearson's correlation of summary vectors (..., 12) with each key's template: (..., 24)."""
    return _standardised(summaries) @ templates().T


@cache
def templates() -> Floats:
    """Equation 1: the chroma of single notes, summed under each key's profile. Shape (24, 12)."""
    extractor = ChromaExtractor()
    extractor.feed(_instrument_notes().ravel())
    notes = fold_registers(extractor.finish().frames)[1::_FRAMES_A_NOTE]
    notes /= notes.mean(axis=1, keepdims=True)
    weights = np.array([np.roll(_PROFILES[key.mode], key.tonic)[_NOTES % 12] for key in KEYS])
    return _standardised(weights @ notes)


def _instrument_notes() -> Floats:
    """A struck string at each of `_NOTES`, one a row."""
    time = np.arange(_FRAMES_A_NOTE * HOP, dtype=np.float32) / SAMPLE_RATE
    notes = np.zeros((len(_NOTES), len(time)), np.float32)
    for partial in _PARTIALS:
        hertz = (partial * frequency_of(_NOTES.astype(float))).astype(np.float32)[:, None]
        amplitude = (_ROLL_OFF**partial * (hertz < SAMPLE_RATE / 2)).astype(np.float32)
        notes += amplitude * np.sin(2 * np.pi * hertz * time)
    notes *= np.exp(-2 * time)
    return notes


def _standardised(vectors: NDArray[np.floating]) -> Floats:
    centred = vectors - vectors.mean(axis=-1, keepdims=True)
    length = np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-12)
    return np.asarray(centred / length, np.float32)
