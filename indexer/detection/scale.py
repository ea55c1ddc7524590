"""Which scale a track uses, where that is clear.

The seven-note scales of a mode differ in one note each: dorian has the major sixth where natural
minor has the minor one. A scale is named only if each note that tells it from the others is used,
and used far more than the note that it replaces.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.detection.layer import standardise
from indexer.theory.chords import CHORDS, INTERVALS, NO_CHORD
from indexer.theory.keys import KEYS, Key, Mode
from indexer.theory.scales import Scale

# For each scale, the pairs of a note that it has and the note that this replaces.
CONTRASTS: dict[Mode, dict[Scale, tuple[tuple[int, int], ...]]] = {
    Mode.MAJOR: {
        Scale.MAJOR: ((4, 3), (5, 6), (11, 10)),
        Scale.MIXOLYDIAN: ((4, 3), (9, 8), (10, 11)),
        Scale.LYDIAN: ((4, 3), (6, 5), (9, 8)),
    },
    Mode.MINOR: {
        Scale.NATURAL_MINOR: ((3, 4), (2, 1), (8, 9), (10, 11)),
        Scale.HARMONIC_MINOR: ((3, 4), (2, 1), (8, 9), (11, 10)),
        Scale.DORIAN: ((3, 4), (9, 8), (10, 11)),
        Scale.PHRYGIAN: ((3, 4), (1, 2), (8, 9)),
    },
}
_BLUES_SCALE = (0, 3, 5, 6, 7, 10)
# These were chosen so that the scale seldom contradicts Billboard's chord labels.
_PROMINENT = 1.0  # standard deviations above its frame's mean, for a note to count as sounding
_LEAST_USE = 0.06  # of the time
_LEAST_RATIO = 3.0
# These were chosen on GTZAN, to name much of its blues and little else.
_BLUES_CHORDS = 0.9  # the least share of the time on I, IV and V
_BLUES_USE = 0.05  # the least share of the time for IV, and for each blue note

CHORD_TONES = np.array(
    [[(note - c.root) % 12 in INTERVALS[c.quality] for note in range(12)] for c in CHORDS]
)


def scales_by_key(chords: NDArray[np.uint8], frames: NDArray[np.uint8]) -> tuple[Scale | None, ...]:
    """The scale in each of `KEYS`, from sounding frames (n, 24) and the chord of each."""
    counts = np.bincount(chords, minlength=NO_CHORD + 1)[:NO_CHORD]
    if not counts.any():
        return (None,) * len(KEYS)
    shares = counts / counts.sum()
    sounding = (standardise(frames[chords != NO_CHORD])[:, 12:] > _PROMINENT).mean(axis=0)
    # Twice over, so that a slice starts at any tonic.
    roots, notes, used = (
        2 * values.tolist()
        for values in (
            shares.reshape(-1, 12).sum(0),
            sounding,
            (sounding + shares @ CHORD_TONES) / 2,
        )
    )
    return tuple(
        Scale.BLUES
        if _is_blues(roots[key.tonic :], notes[key.tonic :])
        else _seven_note_scale(used[key.tonic :], key)
        for key in KEYS
    )


def _is_blues(roots: list[float], notes: list[float]) -> bool:
    """Both lists hold shares of the time, from the tonic up."""
    # I, IV and V with both thirds and the flat seventh, as in a twelve-bar blues.
    by_chords = (
        roots[0] + roots[5] + roots[7] >= _BLUES_CHORDS
        and roots[0] >= roots[5]
        and min(roots[5], notes[3], notes[4], notes[10]) >= _BLUES_USE
        and all(notes[has] > notes[lacks] for has, lacks in ((3, 1), (3, 8), (9, 8), (10, 11)))
    )
    # The six notes of the blues scale and hardly any other, as in a riff.
    inside = min(notes[note] for note in _BLUES_SCALE)
    outside = max(notes[note] for note in range(12) if note not in _BLUES_SCALE)
    return by_chords or inside >= max(_BLUES_USE, _LEAST_RATIO * outside)


def _seven_note_scale(used: list[float], key: Key) -> Scale | None:
    for scale, contrasts in CONTRASTS[key.mode].items():
        if all(
            used[has] >= max(_LEAST_USE, _LEAST_RATIO * used[lacks]) for has, lacks in contrasts
        ):
            return scale
    return None
