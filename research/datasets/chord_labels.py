"""Chord labels of any vocabulary, reduced to the chords that the model names.

A label is a chord's index, `NO_CHORD`, `ROOT_ONLY + root` for a chord that has no third (such as
a power chord or a suspension), or `UNKNOWN`.
"""

from collections.abc import Collection, Iterable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import mir_eval
import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import FRAME_SECONDS
from indexer.theory.chords import INTERVALS, NO_CHORD, Chord, Quality
from research.datasets.synthesis.parts import Note

ROOT_ONLY = NO_CHORD + 1
UNKNOWN = ROOT_ONLY + 12

Labels = NDArray[np.uint8]


class Span(NamedTuple):
    """Times are in seconds."""

    start: float
    end: float
    label: int


def from_intervals(root: int, intervals: Collection[int]) -> int:
    """The label of the chord with these semitones above its root."""
    if 3 not in intervals and 4 not in intervals:
        return ROOT_ONLY + root
    if 7 not in intervals and (6 in intervals or 8 in intervals):
        return UNKNOWN  # diminished or augmented
    if 4 not in intervals:
        return Chord(root, Quality.MINOR_SEVENTH if 10 in intervals else Quality.MINOR).index
    if 10 in intervals:
        return Chord(root, Quality.DOMINANT_SEVENTH).index
    return Chord(root, Quality.MAJOR_SEVENTH if 11 in intervals else Quality.MAJOR).index


@cache
def from_harte(name: str) -> int:
    if name in ("N", "X"):
        return NO_CHORD if name == "N" else UNKNOWN
    root, intervals, _ = mir_eval.chord.encode(name.split("/")[0])
    return from_intervals(root, np.flatnonzero(intervals).tolist())


def from_pitches(pitches: Collection[int]) -> int:
    """The label of a block chord in any inversion. Its root is the lowest note that can be one."""
    for root in sorted(pitches):
        intervals = tuple(sorted({(pitch - root) % 12 for pitch in pitches}))
        if intervals in (*INTERVALS.values(), (0, 2, 7), (0, 5, 7), (0, 4, 7, 9)):
            return from_intervals(root % 12, intervals)
    return UNKNOWN


def block_chords(notes: Iterable[Note]) -> list[Span]:
    """The chords of a track that holds nothing but block chords."""
    blocks = (list(block) for _, block in groupby(sorted(notes), lambda note: note.start))
    return [
        Span(b[0].start, b[0].start + b[-1].length, from_pitches([note.pitch for note in b]))
        for b in blocks
    ]


def read_lab(path: Path) -> list[Span]:
    """A .lab file: each line has a start, an end and a chord in Harte's notation."""
    lines = map(str.split, path.read_text(encoding="utf-8").splitlines())
    return [Span(float(start), float(end), from_harte(name)) for start, end, name in lines]


def by_frame(spans: Iterable[Span], frames: int) -> Labels:
    """The label at the centre of each frame; `UNKNOWN` outside the spans."""
    labels = np.full(frames, UNKNOWN, np.uint8)
    for start, end, label in spans:
        labels[round(start / FRAME_SECONDS) : round(end / FRAME_SECONDS)] = label
    return labels
