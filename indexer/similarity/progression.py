"""Where tracks play a progression, in any key and from any point of its loop.

A window is as many chords in a row as the user typed. It matches if its roots move as the loop's do
from one of the loop's places, and its thirds agree. Matching windows that follow one another round
the loop form a passage.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import NO_TRIAD, TRIADS, ChordTable
from indexer.theory.keys import KEYS
from indexer.theory.progressions import Progression

# A passage's weight is halved for each of three faults: it never has the chords in the order
# typed, it lacks the sevenths typed, or it is not on the degrees that the numerals name.
_FAULT = 0.5  # a judgement: it only orders tracks that all play the triads
# The mean probability that each chord of a window needs. On Billboard's training songs the labels
# confirm 94% of the first ten answers with this, and 80% with no such check.
_CLEAR = 0.8
_SIGNATURES = np.array([*(key.signature for key in KEYS), -1])
_NO_MOVE = 255

Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True, eq=False)
class Passages:
    """Passages of a `ChordTable`. Those of one track are in the order of time."""

    first: Indices
    """The place in the table of each passage's first chord."""
    chords: Indices
    """How many chords each has."""
    phases: Indices
    """The place in the loop at which each starts."""
    frames: NDArray[np.int64]
    """How long each lasts, without the part that overlaps an earlier passage."""
    weights: NDArray[np.float64]
    """1 for a passage that is just as typed, and less for each fault."""


def find_passages(table: ChordTable, progression: Progression, keys: Indices) -> Passages:
    """Each track's passages in the one transposition that it plays most.

    Otherwise C F and C G would add up to one loop of two chords. `table` holds `changes`, and
    `keys` has each track's index into `KEYS`, or -1 for no key.
    """
    loop = progression.loop
    first, phases, windows, sevenths = _chains(table, progression)
    rows, chords = table.rows[first], windows + len(progression.chords) - 1
    shifts = (table.triads[first] - np.array([chord.root for chord in loop])[phases]) % 12

    weights = np.where(-phases % len(loop) < windows, 1, _FAULT)
    weights *= _FAULT + (1 - _FAULT) * sevenths
    if progression.signature is not None:
        signatures = (progression.signature + shifts) % 12
        weights *= np.where(signatures == _SIGNATURES[keys[rows]], 1, _FAULT)

    elapsed = np.concatenate([[0], table.lengths.cumsum(dtype=np.int64)])
    worth = weights * (elapsed[first + chords] - elapsed[first])
    best = np.bincount(12 * rows + shifts, worth, 12 * len(keys)).reshape(-1, 12).argmax(axis=1)
    kept = np.flatnonzero(shifts == best[rows])
    kept = kept[np.argsort(first[kept], kind="stable")]
    first, chords = first[kept], chords[kept]
    ends = np.maximum.accumulate(first + chords)
    frames = elapsed[ends] - elapsed[np.maximum(first, np.concatenate([[0], ends])[:-1])]
    return Passages(first, chords, phases[kept], frames, weights[kept])


def score_tracks(table: ChordTable, progression: Progression, keys: Indices) -> NDArray[np.float64]:
    """From 0 to 1 for each track: the share of its chords' time that the passages fill.

    A track that goes round the loop r times keeps r / (r + 1) of that, so once is worth half.
    """
    found = find_passages(table, progression, keys)
    rows, tracks = table.rows[found.first], len(keys)
    frames = np.bincount(rows, found.frames * found.weights, tracks)
    rounds = np.bincount(rows, found.chords, tracks) / len(progression.loop)
    return np.asarray(frames / table.sounding_frames(tracks).clip(1) * rounds / (rounds + 1))


def clear_passages(
    table: ChordTable, found: Passages, size: int, probabilities: NDArray[np.float32]
) -> NDArray[np.bool]:
    """Which passages have `size` chords in a row that the chord model is sure of.

    `table` holds one track, and `probabilities` has a row of 61 for each of its frames.
    """
    triads = probabilities @ np.eye(NO_TRIAD + 1, dtype=np.float32)[TRIADS]
    sums = np.vstack([np.zeros(NO_TRIAD + 1), triads.cumsum(axis=0, dtype=np.float64)])
    starts, ends = (at.clip(0, len(triads)) for at in (table.starts, table.starts + table.lengths))
    is_clear = sums[ends, table.triads] - sums[starts, table.triads] >= _CLEAR * table.lengths
    windows = np.convolve(is_clear, np.ones(size), "valid") == size
    spans = zip(found.first, found.first + found.chords - size + 1, strict=True)
    return np.array([windows[first:last].any() for first, last in spans], np.bool)


def _chains(
    table: ChordTable, progression: Progression
) -> tuple[Indices, Indices, Indices, NDArray[np.float64]]:
    """Each passage's first chord, phase, number of windows, and share of the typed sevenths."""
    starts, phases, sevenths = _windows(table, progression)
    # Along one passage, a window's place and its phase advance together.
    lags = (starts - phases) % len(progression.loop)
    order = np.argsort(lags * len(table.rows) + starts, kind="stable")
    starts, phases, lags, sevenths = starts[order], phases[order], lags[order], sevenths[order]
    heads = np.flatnonzero((np.diff(starts, prepend=-2) != 1) | (np.diff(lags, prepend=-1) != 0))
    windows = np.diff(heads, append=len(starts))
    return starts[heads], phases[heads], windows, np.add.reduceat(sevenths, heads) / windows


def _windows(
    table: ChordTable, progression: Progression
) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """Where each matching window starts, its phase, and the share of the typed sevenths in it."""
    loop, size = progression.loop, len(progression.chords)
    triads = table.triads
    is_minor = triads >= 12
    roots = triads - np.uint8(12) * is_minor
    # The interval from each root to the next. There is none between tracks, or beside no chord.
    moves = np.full(len(triads) + 1, _NO_MOVE, np.uint8)
    joined = (table.rows[1:] == table.rows[:-1]) & (np.maximum(triads[1:], triads[:-1]) < NO_TRIAD)
    intervals = roots[1:] - roots[:-1] + np.uint8(12) * (roots[1:] < roots[:-1])
    moves[:-2] = np.where(joined, intervals, _NO_MOVE)

    found = []
    for phase in range(len(loop)):
        window = [loop[(phase + step) % len(loop)] for step in range(size)]
        steps = [(after.root - before.root) % 12 for before, after in pairwise(window)]
        # The first two steps are tested everywhere, and the rest only where those match.
        opens = moves[:-1] == steps[0]
        starts = np.flatnonzero(opens & (moves[1:] == steps[1]) if size > 2 else opens)
        for offset, step in enumerate(steps[2:], 2):
            starts = starts[moves[starts + offset] == step]
        for offset, chord in enumerate(window):
            if chord.third:
                starts = starts[is_minor[starts + offset] == (chord.third == 3)]
        heard = [
            table.chords[starts + offset] // 12 == chord.nearest.index // 12
            for offset, chord in enumerate(window)
            if chord.third and chord.nearest != chord.nearest.triad
        ]
        sevenths = np.mean(heard, axis=0) if heard else np.ones(len(starts))
        found.append((starts, np.full(len(starts), phase), sevenths))
    starts, phases, sevenths = map(np.concatenate, zip(*found, strict=True))
    return starts, phases, sevenths
