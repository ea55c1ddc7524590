"""The loop of chords that a track spends most time in."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import TRIADS
from indexer.detection.chords import SHORTEST_CHORD, run_starts
from indexer.theory.chords import CHORDS, NO_CHORD, Chord
from indexer.theory.keys import Key

_LENGTHS = range(2, 9)  # chords in a loop
# A passage plays a loop if it goes round once and then repeats this many chords, or the whole loop.
_OVERLAP = 3
_LEAST_SHARE = 1 / 3  # of the time with chords: a judgement, about the share of a song's choruses

Loop = tuple[int, ...]


def main_progression(chords: NDArray[np.uint8], key: Key | None) -> tuple[Chord, ...]:
    """The main loop's triads, from each frame's chord. Empty if no loop fills enough of the time.

    It starts as the track does, if the track opens with it, and otherwise on the tonic of `key`.
    """
    triads, lengths = _runs(TRIADS[chords[chords != NO_CHORD]].astype(np.int64))
    triads, lengths = _runs(triads.repeat(np.where(lengths >= SHORTEST_CHORD, lengths, 0)))
    sequence = tuple(triads.tolist())
    places = _places_of_loops(sequence)
    frames = {
        loop: lengths[[*found]].sum()
        for loop, found in places.items()
        # C to Cm and back usually means that the third is unclear, so it is not a progression.
        if len(found) >= 2 * len(loop) and len({triad % 12 for triad in loop}) > 1
    }
    best = max(frames, key=frames.__getitem__, default=())
    if not best or frames[best] < _LEAST_SHARE * lengths.sum():
        return ()
    first = min(places[best])
    rotations = _rotations(sequence[first : first + len(best)])
    if first and key:
        rotations.sort(key=lambda loop: CHORDS[loop[0]].root != key.tonic)
    return tuple(CHORDS[triad] for triad in rotations[0])


def _places_of_loops(sequence: Loop) -> dict[Loop, set[int]]:
    """Each loop, in its lowest rotation, with the places in the sequence that belong to it."""
    places: dict[Loop, set[int]] = defaultdict(set)
    for length in _LENGTHS:
        overlap = min(length, _OVERLAP)
        for start in range(len(sequence) - length - overlap + 1):
            end = start + length
            if sequence[start : start + overlap] == sequence[end : end + overlap]:
                rotations = _rotations(sequence[start:end])
                if len(set(rotations)) == length:  # or it is a shorter loop, played twice
                    places[min(rotations)].update(range(start, end + overlap))
    return places


def _rotations(loop: Loop) -> list[Loop]:
    return [loop[turn:] + loop[:turn] for turn in range(len(loop))]


def _runs(values: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    starts = run_starts(values)
    return values[starts], np.diff(starts, append=len(values))
