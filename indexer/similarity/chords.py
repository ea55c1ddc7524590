"""A track's chords in a few bytes: its triads, commonest changes and runs, loop and scales.

A triad is numbered like its key: 0 to 11 are major from C, 12 to 23 minor. A *change* is two
in a row, and a *run* three. Nothing here depends on the track's key, so a correction needs no new
analysis.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import NO_TRIAD, TRIADS
from indexer.detection.chords import SHORTEST_CHORD, run_starts
from indexer.detection.harmony import Harmony
from indexer.theory.scales import Scale

CHANGES_KEPT, RUNS_KEPT = 16, 24
LONGEST_LOOP = 8
SCALES = (None, *Scale)
FULL = 255
"""The weight of a share of 1. A weight is the square root of a share, so that the dot product of
two tracks' weights is the Bhattacharyya coefficient of their triads or changes."""

CHORD_SUMMARY = np.dtype(
    [
        ("triads", "u1", 24),  # the weight of each, by time
        ("left", "u1", CHANGES_KEPT),  # the first triad of each change
        ("reached", "u1", CHANGES_KEPT),  # the second
        ("weights", "u1", CHANGES_KEPT),
        ("counts", "u1", CHANGES_KEPT),
        ("loop", "u1", LONGEST_LOOP),  # padded with NO_TRIAD
        ("scales", "u1", 24),  # for each key, an index into SCALES
    ]
)
ChordSummaries = NDArray[np.void]

# A run is numbered as three digits in base 24.
CHORD_RUNS = np.dtype([("runs", "<u2", RUNS_KEPT), ("weights", "u1", RUNS_KEPT)])


def summarise_chords(harmony: Harmony | None, frames: int) -> ChordSummaries:
    """One `CHORD_SUMMARY`. `frames` is the track's length."""
    summary = np.zeros((), CHORD_SUMMARY)
    summary["loop"] = NO_TRIAD
    if harmony is None or not frames:
        return summary
    triads = TRIADS[harmony.chords.by_frame(frames)]
    summary["triads"] = _weights(np.bincount(triads, minlength=24)[:24])
    counts = count_changes(triads).ravel()
    kept = np.argsort(-counts, kind="stable")[:CHANGES_KEPT]
    summary["left"], summary["reached"] = np.divmod(kept, 24)
    summary["weights"], summary["counts"] = _weights(counts)[kept], counts[kept].clip(max=255)
    summary["loop"][: len(harmony.loop)] = [chord.index for chord in harmony.loop]
    summary["scales"] = [*map(SCALES.index, harmony.scales)]
    return summary


def summarise_runs(harmony: Harmony, frames: int) -> bytes:
    """One `CHORD_RUNS`. `frames` is the track's length."""
    summary = np.zeros((), CHORD_RUNS)
    if frames:
        runs, counts = np.unique(
            list_runs(TRIADS[harmony.chords.by_frame(frames)]), return_counts=True
        )
        kept = np.argsort(-counts, kind="stable")[:RUNS_KEPT]
        summary["runs"][: len(kept)] = runs[kept]
        summary["weights"][: len(kept)] = _weights(counts)[kept]
    return summary.tobytes()


def list_runs(triads: NDArray[np.integer]) -> NDArray[np.intp]:
    """Each run that is played, as a number in base 24, given the triad of each frame."""
    held = held_triads(triads)
    first, second, third = held[:-2], held[1:-1], held[2:]
    real = np.max([first, second, third], axis=0, initial=0) < NO_TRIAD
    return np.asarray(((24 * first + second) * 24 + third)[real])


def count_changes(triads: NDArray[np.integer]) -> NDArray[np.intp]:
    """Shape (24, 24): how often each triad leads to each other, from the triad of each frame."""
    held = held_triads(triads)
    left, reached = held[:-1], held[1:]
    real = np.maximum(left, reached) < NO_TRIAD
    return np.bincount((24 * left + reached)[real], minlength=24 * 24).reshape(24, 24)


def held_triads(triads: NDArray[np.integer]) -> NDArray[np.intp]:
    """The triads in the order played, without very short ones, given the triad of each frame."""
    starts = run_starts(triads)
    held = triads[starts[np.diff(starts, append=len(triads)) >= SHORTEST_CHORD]]
    return held[run_starts(held)].astype(np.intp)


def _weights(counts: NDArray[np.intp]) -> NDArray[np.float64]:
    return np.asarray(np.rint(FULL * np.sqrt(counts / (counts.sum() or 1))))
