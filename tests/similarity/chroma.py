"""Chroma frames written down directly, for tests that need many tracks and no audio."""

import numpy as np

from indexer.similarity.steps import TRANSPOSED


def progression(seed, chords=60):
    """Random triads, numbered like keys."""
    return np.random.default_rng(seed).integers(24, size=chords)


def play(triads, *, frames_each=8, semitones=0, noise=12, seed=0):
    """Frames (n, 24) with each triad's root in the bass and its notes in the treble."""
    frames = np.zeros((len(triads), 24))
    for row, triad in zip(frames, triads, strict=True):
        row[triad % 12] = 60
        row[12 + (triad + np.array([0, 3 if triad >= 12 else 4, 7])) % 12] = 60
    frames = np.repeat(frames, frames_each, axis=0)[:, TRANSPOSED[semitones]]
    return (frames + np.random.default_rng(seed).uniform(0, noise, frames.shape)).astype(np.uint8)
