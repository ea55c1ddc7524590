"""The harmony of songs as it is detected, and how alike the songs are by their chord labels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from indexer.detection.chord_table import NO_TRIAD, TRIADS
from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate
from indexer.detection.harmony import Harmony
from indexer.detection.model import chord_probabilities, key_model
from indexer.features.chroma import Chromagram
from indexer.library.analysis.chroma import CHROMA, SUMMARY
from indexer.library.analysis.harmony import HARMONY, KEY
from indexer.library.analysis.registry import Analysis
from indexer.similarity.chords import (
    CHORD_RUNS,
    count_changes,
    list_runs,
    summarise_chords,
    summarise_runs,
)
from indexer.similarity.harmony import RAISED, Harmonies
from indexer.theory.chords import NO_CHORD
from indexer.theory.keys import KEYS
from indexer.theory.scales import Scale
from research.datasets.chord_labels import UNKNOWN, block_chords, by_frame
from research.datasets.examples import Example, recordings
from research.datasets.midi import read_midi

TRIAD_OF_LABEL = np.append(TRIADS, np.full(UNKNOWN - NO_CHORD, NO_TRIAD))


def performances(folder: Path) -> Iterator[Example]:
    """Recordings that each lie beside a MIDI file, whose last track has the chords."""
    for song in recordings(folder):
        *piano, chords = read_midi((folder / song.name).with_suffix(".mid"))
        if piano:
            yield replace(song, chords=by_frame(block_chords(chords), len(song.frames)))


def analysis_of(song: Example) -> Analysis:
    """A song that came as chroma has no texture to tell it from noise, so it always has a key."""
    if song.texture is not None:
        return Analysis({CHROMA: Chromagram(song.frames, 0, song.texture)})
    positions = np.flatnonzero(song.frames.any(axis=1))
    chords = chord_probabilities(song.frames)
    chances, sections = key_model().classify(song.sounding, chords, positions)
    best, second = np.argsort(-chances)[:2]
    estimate = KeyEstimate(KEYS[best], float(chances[best]), KEYS[second], chances, None, sections)
    return Analysis({CHROMA: Chromagram(song.frames, 0, np.zeros(0, np.float32)), KEY: estimate})


def detect(songs: Iterable[Example]) -> Harmonies:
    """A song with no key has a confidence of 0. A chart has its own key and chords."""
    rows = []
    for song in songs:
        if len(song.frames):
            found, frames = analysis_of(song), len(song.frames)
            estimate, summary, harmony = found[KEY], found[SUMMARY], found[HARMONY]
            key, confidence = (estimate.key.index, estimate.confidence) if estimate.key else (0, 0)
        else:
            chords, frames = np.minimum(song.known_chords, NO_CHORD), len(song.known_chords)
            scales: tuple[Scale | None, ...] = (None,) * len(KEYS)
            harmony = Harmony(ChordSequence.from_frames(chords), (), scales)
            key, confidence, summary = song.label, 1, np.zeros(12, np.float32)
        runs = np.frombuffer(summarise_runs(harmony, frames), CHORD_RUNS)[0]
        rows.append((key, np.float32(confidence), summary, summarise_chords(harmony, frames), runs))
    return Harmonies(*map(np.array, zip(*rows, strict=True)))


def labelled_likeness(songs: Sequence[Example]) -> NDArray[np.float64]:
    """Shape (n, n): the mean Bhattacharyya coefficient of the triads, the changes and the runs."""
    played = [RAISED[-KEYS[s.label].tonic, TRIAD_OF_LABEL[s.known_chords]] for s in songs]
    counts = (
        [np.bincount(triads, minlength=25)[:24] for triads in played],
        [count_changes(triads).ravel() for triads in played],
        [np.bincount(list_runs(triads), minlength=24**3) for triads in played],
    )
    roots = (csr_array([np.sqrt(each / (each.sum() or 1)) for each in kind]) for kind in counts)
    return np.asarray(np.mean([(each @ each.T).toarray() for each in roots], axis=0))
