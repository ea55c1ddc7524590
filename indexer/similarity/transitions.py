"""How well one track leads into another: its closing key into the opening key, and the tempo.

A transition *clashes* if the keys are not neighbours on the Camelot wheel, or the tempos are
too far apart.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import FIFTH, KEYS, Key
from indexer.theory.notation import Notation, format_key
from indexer.theory.tempo import format_tempo

NO_KEY = len(KEYS)
Values = NDArray[np.float32]

# Grades follow the notes that two keys share, and DJs' habits. They are not fitted. By the step
# in the key signature, in fifths, and whether the mode changes:
_KEY_MOVES = {
    (0, False): (1.0, "the same key"),
    (0, True): (0.9, "the relative {mode}"),
    (1, False): (0.85, "a fifth up"),
    (-1, False): (0.85, "a fifth down"),
    (2, False): (0.55, "a whole tone up"),
    (-2, False): (0.5, "a whole tone down"),
    (1, True): (0.5, "a diagonal step"),
    (-1, True): (0.5, "a diagonal step"),
    (-5, False): (0.3, "a semitone up"),
}
_PARALLEL = (0.45, "the parallel {mode}")
_DISTANT = (0.1, "far apart")
_UNKNOWN = 0.8  # for a key or a tempo that either track lacks
_AT_TOLERANCE, _PAST_TOLERANCE = 0.8, 0.5  # of the tempo's grade, which falls from 1
_IN_OTHER_TIME = 0.95
_SMOOTH = 0.6  # every transition that does not clash scores more, and every other less
_TIMES = {-1: " in half time", 0: "", 1: " in double time"}


@dataclass(frozen=True, slots=True, eq=False)
class MixPoints:
    """What mixing needs of n tracks."""

    opening: NDArray[np.intp]
    """Indices into `KEYS`, or `NO_KEY`."""
    closing: NDArray[np.intp]
    tempos: NDArray[np.float64]
    """0 where there is none."""

    def __getitem__(self, rows: NDArray[np.intp] | list[int]) -> "MixPoints":
        return MixPoints(self.opening[rows], self.closing[rows], self.tempos[rows])


def transition_scores(tracks: MixPoints, tolerance: float) -> Values:
    """Shape (n, n), from 0 to 1: of the transition from each track (row) into each (column)."""
    grades = np.full((NO_KEY + 1, NO_KEY + 1), _UNKNOWN, np.float32)
    grades[:-1, :-1] = [[_key_move(ours, theirs)[0] for theirs in KEYS] for ours in KEYS]
    tempos, places = np.unique(tracks.tempos, return_inverse=True)
    by_tempo = _tempo_grades(tempos[:, None], tempos, tolerance)
    return grades[tracks.closing][:, tracks.opening] * by_tempo[places][:, places]


def clashes(scores: Values) -> NDArray[np.bool_]:
    return scores < _SMOOTH


def transition_reason(tracks: MixPoints, row: int, following: int, tolerance: float) -> str:
    """As in "8A to 9A, a fifth up; 124 to 126 BPM". That of a clash begins with the word."""
    ours, theirs = tracks.closing[row], tracks.opening[following]
    faults, keys = [], "no key to match"
    if NO_KEY not in (ours, theirs):
        grade, words = _key_move(KEYS[ours], KEYS[theirs])
        first, second = (format_key(KEYS[each], Notation.CAMELOT) for each in (ours, theirs))
        keys = f"{first} to {second}, {words.format(mode=KEYS[theirs].mode)}"
        faults += ["key"] * (grade < _SMOOTH)
    before, after = tracks.tempos[[row, following]]
    tempos = "no tempo to match"
    if before and after:
        gap, octaves = _tempo_gaps(before, after)
        remark = _TIMES[int(octaves)] if is_within(gap, tolerance) else f", {gap:.0%} apart"
        tempos = f"{format_tempo(round(before, 1))} to {format_tempo(round(after, 1))} BPM{remark}"
        faults += ["tempo"] * (not is_within(gap, tolerance))
    return f"{' and '.join(faults)} clash: " * bool(faults) + f"{keys}; {tempos}"


def _key_move(ours: Key, theirs: Key) -> tuple[float, str]:
    if theirs == ours.parallel:
        return _PARALLEL
    fifths = ((theirs.signature - ours.signature) * FIFTH + 5) % 12 - 5
    return _KEY_MOVES.get((fifths, ours.mode != theirs.mode), _DISTANT)


def _tempo_grades(
    ours: NDArray[np.float64], theirs: NDArray[np.float64], tolerance: float
) -> Values:
    with np.errstate(all="ignore"):  # the tracks with no tempo are dealt with last
        gaps, octaves = _tempo_gaps(ours, theirs)
        near = 1 - (1 - _AT_TOLERANCE) * gaps / (tolerance or 1)
        near *= np.where(octaves == 0, 1, _IN_OTHER_TIME)
        far = _PAST_TOLERANCE / (1 + 10 * (gaps - tolerance))  # half as much, ten points further
    grades = np.where(is_within(gaps, tolerance), near, far)
    return np.where((ours > 0) & (theirs > 0), grades, _UNKNOWN).astype(np.float32)


def _tempo_gaps(
    ours: NDArray[np.float64], theirs: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The share by which they differ from ours, its half or its double; and which: 0, -1 or 1."""
    octaves = np.rint(np.log2(theirs / ours)).clip(-1, 1)
    return np.abs(theirs / (ours * np.exp2(octaves)) - 1), octaves


def is_within(gaps: NDArray[np.float64], tolerance: float) -> NDArray[np.bool_]:
    return gaps <= tolerance + 1e-9  # 106 is within 6% of 100, whatever floats say
