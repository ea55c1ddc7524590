"""How well one track leads into another: in key, in tempo, in sound and in energy.

A transition *clashes* if the keys that were found are not neighbours on the Camelot wheel, or the
tempos are too far apart. One that does not is *doubtful* if those keys may well be wrong.
"""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import FIFTH, KEYS, Key
from indexer.theory.notation import Notation, format_key
from indexer.theory.tempo import format_tempo

NO_KEY = len(KEYS)
Values = NDArray[np.float32]

# The grade and the name of a change of key, by how many fifths the key signature moves and whether
# the mode changes. Grades follow the notes that two keys share, and DJs' habits; none is fitted.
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
_LIKELY = 0.6  # the least chance that is not doubtful; two keys of confidence 0.8 have more

_NO_TEMPO = 0.8  # the grade if either track lacks one
_AT_TOLERANCE, _PAST_TOLERANCE = 0.8, 0.5  # of the tempo's grade, which falls from 1
_IN_OTHER_TIME = 0.95
TIMES = {0.5: " in half time", 1.0: "", 2.0: " in double time"}  # by the ratio of the tempos

# A transition costs 1 minus its score, so a fifth costs 0.15. The following costs are added.
# `_MISFIT` is multiplied by the square of the chance that the tracks do not mix. So a slight doubt
# costs little, and a clash costs less than hiding it behind a track with no key.
_MISFIT = 12.0
_UNLIKE = 1.2  # times `sound_distance`
_ENERGY_STEP = 0.04  # for each level
_BEAT_LOST = 0.3  # between a track with a tempo and one with none
_ALIKE = 0.6  # the cosine from which sounds belong together; more would keep a set to one album
_NOTED_COSINE, _NOTED_LEAP = -0.1, 4  # a reason mentions a lower cosine, or this energy leap


@dataclass(frozen=True, slots=True, eq=False)
class MixPoints:
    """What mixing needs of n tracks."""

    keys: NDArray[np.intp]
    """Indices into `KEYS`, or `NO_KEY`, as are the next two."""
    opening: NDArray[np.intp]
    closing: NDArray[np.intp]
    opening_chances: Values
    """Shape (n, 24), as is the next: the chance that it really opens in each key."""
    closing_chances: Values
    tempos: NDArray[np.float64]
    """0 where there is none, as are `sounds` and `energies`."""
    sounds: Values
    """Points of length 1."""
    energies: NDArray[np.intp]

    def __getitem__(self, rows: NDArray[np.intp] | list[int]) -> "MixPoints":
        return MixPoints(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, slots=True, eq=False)
class Transitions:
    """Tables of shape (n, n): from each track (row) into each (column)."""

    scores: Values
    """From 0 to 1: the expected grade of the keys, times the grade of the tempos."""
    chances: Values
    """The probability that the keys really fit."""
    clashes: NDArray[np.bool_]
    contrasts: Values
    """What the changes in sound, energy and beat cost."""

    @property
    def costs(self) -> NDArray[np.float64]:
        misfits = np.where(self.clashes, 1, 1 - self.chances)
        return np.asarray(
            1 - self.scores + _MISFIT * misfits * misfits + self.contrasts, np.float64
        )

    @property
    def doubtful(self) -> NDArray[np.bool_]:
        return (self.chances < _LIKELY) & ~self.clashes


def key_chances(probabilities: Values, keys: NDArray[np.intp], confidences: Values) -> Values:
    """Shape (n, 24): the probability that each track is in each key.

    Its own key has its confidence, which a title or a correction may have changed. The other keys
    share the rest in proportion to the model's `probabilities`. With no key, all are as likely.
    """
    is_own = keys[:, None] == np.arange(len(KEYS))
    others = np.where(is_own, 0, probabilities + np.float32(1e-9))
    own = is_own * confidences[:, None]
    rest = (1 - own.sum(axis=1, keepdims=True)) / others.sum(axis=1, keepdims=True)
    return np.asarray(own + rest * others, np.float32)


def transitions_of(tracks: MixPoints, tolerance: float) -> Transitions:
    grades, fits = _key_tables()
    tempos, places = np.unique(tracks.tempos, return_inverse=True)
    by_tempo = _tempo_grades(tempos[:, None], tempos, tolerance)[places][:, places]
    key_clashes = np.pad(~fits, (0, 1))[tracks.closing][:, tracks.opening]
    return Transitions(
        tracks.closing_chances @ grades @ tracks.opening_chances.T * by_tempo,
        (tracks.closing_chances @ fits @ tracks.opening_chances.T).clip(0, 1),
        key_clashes | (by_tempo <= _PAST_TOLERANCE),
        _contrasts(tracks),
    )


def sound_distance(cosines: Values) -> Values:
    """0 for sounds that belong together, and about 0.6 for unrelated or unknown ones."""
    return np.asarray(np.maximum(0, _ALIKE - cosines), np.float32)


def transition_reason(tracks: MixPoints, row: int, following: int, tolerance: float) -> str:
    """As in "8A to 9A, a fifth up; 124 to 126 BPM". A clash begins as in "key clash: "."""
    ours, theirs = tracks.closing[row], tracks.opening[following]
    faults, keys = [], "no key to match"
    if NO_KEY not in (ours, theirs):
        own_keys = (KEYS[tracks.keys[each]] for each in (row, following))
        keys = key_reason(KEYS[ours], KEYS[theirs], *own_keys)
        faults += ["key"] * (KEYS[theirs] not in KEYS[ours].compatible)
    before, after = tracks.tempos[[row, following]]
    tempos = "no tempo to match"
    if before and after:
        gap, octaves = _tempo_gaps(before, after)
        remark = TIMES[2.0 ** int(octaves)] if is_within(gap, tolerance) else f", {gap:.0%} apart"
        tempos = tempo_reason(before, after) + remark
        faults += ["tempo"] * (not is_within(gap, tolerance))
    parts = [keys, tempos]
    if tracks.sounds[row] @ tracks.sounds[following] < _NOTED_COSINE:
        parts.append("a different sound")
    before, after = tracks.energies[[row, following]]
    if before and after and abs(after - before) >= _NOTED_LEAP:
        parts.append(f"energy {before} to {after}")
    return f"{' and '.join(faults)} clash: " * bool(faults) + "; ".join(parts)


def key_reason(closing: Key, opening: Key, first_key: Key, second_key: Key) -> str:
    """As in "9A to 10A, a fifth up (the first ends in 9A)", if 9A is not the first's own key."""
    ours, theirs = (format_key(key, Notation.CAMELOT) for key in (closing, opening))
    notes = [f"the first ends in {ours}"] * (closing != first_key)
    notes += [f"the second opens in {theirs}"] * (opening != second_key)
    move = _key_move(closing, opening)[1].format(mode=opening.mode)
    return f"{ours} to {theirs}, {move}" + f" ({', and '.join(notes)})" * bool(notes)


def tempo_reason(before: float, after: float) -> str:
    """As in "124 to 126.5 BPM"."""
    # NumPy rounds its own floats differently, and would print 127.65 unlike the tables do.
    ours, theirs = (format_tempo(round(float(each), 1)) for each in (before, after))
    return f"{ours} to {theirs} BPM"


@cache
def _key_tables() -> tuple[Values, NDArray[np.bool_]]:
    """From each key into each: the grade, and whether the two fit."""
    grades = np.array([[_key_move(ours, theirs)[0] for theirs in KEYS] for ours in KEYS], "f4")
    return grades, np.array([[theirs in ours.compatible for theirs in KEYS] for ours in KEYS])


def _key_move(ours: Key, theirs: Key) -> tuple[float, str]:
    if theirs == ours.parallel:
        return _PARALLEL
    fifths = ((theirs.signature - ours.signature) * FIFTH + 5) % 12 - 5
    return _KEY_MOVES.get((fifths, ours.mode != theirs.mode), _DISTANT)


def _contrasts(tracks: MixPoints) -> Values:
    energies = np.where(tracks.energies, tracks.energies, np.nan).astype(np.float32)
    contrasts = _UNLIKE * sound_distance(tracks.sounds @ tracks.sounds.T)
    contrasts += _ENERGY_STEP * np.fmax(np.abs(energies[:, None] - energies), 0)  # NaN gives 0
    has_beat = tracks.tempos > 0
    contrasts += np.float32(_BEAT_LOST) * (has_beat[:, None] != has_beat)
    return contrasts


def _tempo_grades(
    ours: NDArray[np.float64], theirs: NDArray[np.float64], tolerance: float
) -> Values:
    with np.errstate(all="ignore"):  # the tracks with no tempo are dealt with last
        gaps, octaves = _tempo_gaps(ours, theirs)
        near = 1 - (1 - _AT_TOLERANCE) * gaps / (tolerance or 1)
        near *= np.where(octaves == 0, 1, _IN_OTHER_TIME)
        far = _PAST_TOLERANCE / (1 + 10 * (gaps - tolerance))  # halved 10% past the tolerance
    grades = np.where(is_within(gaps, tolerance), near, far)
    return np.where((ours > 0) & (theirs > 0), grades, _NO_TEMPO).astype(np.float32)


def _tempo_gaps(
    ours: NDArray[np.float64], theirs: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The relative gap to the nearest of our tempo (0), its half (-1) and its double (1)."""
    octaves = np.rint(np.log2(theirs / ours)).clip(-1, 1)
    return np.abs(theirs / (ours * np.exp2(octaves)) - 1), octaves


def is_within(gaps: NDArray[np.float64], tolerance: float) -> NDArray[np.bool_]:
    return gaps <= tolerance + 1e-9  # so that rounding cannot put 106 beyond 6% of 100
