"""From each frame's chord probabilities to the chords of a track.

The triads are decoded first (Viterbi, with a price on every change). Each then gets a seventh if
that is likely over its whole length, so a passing note does not split a chord in two.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import TRIADS
from indexer.detection.viterbi import best_path
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.theory.chords import CHORDS, NO_CHORD, Chord

SHORTEST_CHORD = 3  # frames. A briefer one is a passing chord or an error, and summaries skip it.

# In nats. Chosen on Billboard's training songs, where it gives about as many changes as the labels.
_CHANGE_COST = 3.0
# A seventh must be this much likelier than its triad, since a false one misleads a player more.
_SEVENTH_ODDS = 1.5
_FLOOR = 1e-4  # added to each probability, so that no one frame can rule a chord out
_LONGEST_REST = 5  # frames. A chord lasts through a silence of up to a second.
# Shape (61, 25): the triad of each chord. No chord is the last of both.
_TO_TRIADS = np.eye(25, dtype=np.float32)[TRIADS]


@dataclass(frozen=True, slots=True)
class TimedChord:
    """A chord, or None for no chord. It lasts until the next one starts."""

    start: float
    """Seconds from the start of the track."""
    chord: Chord | None


@dataclass(frozen=True, slots=True, eq=False)
class ChordSequence:
    """A track's chords as arrays. The first starts at frame 0, and no two in a row are the same."""

    starts: NDArray[np.int64]
    """The frame at which each chord starts."""
    chords: NDArray[np.uint8]
    """Indices into `CHORDS`, or `NO_CHORD`."""

    def timed(self) -> tuple[TimedChord, ...]:
        return tuple(
            TimedChord(round(start * FRAME_SECONDS, 2), (*CHORDS, None)[chord])
            for start, chord in zip(self.starts.tolist(), self.chords.tolist(), strict=True)
        )

    def by_frame(self, frames: int) -> NDArray[np.uint8]:
        """The chord of each of the track's frames."""
        return self.chords.repeat(np.diff(self.starts, append=frames))

    @classmethod
    def from_frames(cls, chords: NDArray[np.uint8]) -> "ChordSequence":
        starts = run_starts(chords)
        return cls(starts, chords[starts])


def decode_chords(probabilities: Floats, sounding: NDArray[np.bool_]) -> ChordSequence:
    """`sounding` marks the frames that are not silent. `probabilities` has a row for each."""
    chords = np.full(max(len(sounding), 1), NO_CHORD, np.uint8)
    positions = np.flatnonzero(sounding)
    if len(positions):
        gaps = np.diff(positions, prepend=-1, append=len(sounding)) - 1
        rests = np.where(gaps <= _LONGEST_REST, gaps, 0)
        decoded = _with_sevenths(_best_triads(probabilities), probabilities)
        chords[: rests[0]] = decoded[0]
        for offset in range(_LONGEST_REST + 1):
            held = rests[1:] >= offset
            chords[positions[held] + offset] = decoded[held]
    return ChordSequence.from_frames(chords)


def run_starts(values: NDArray[np.integer]) -> NDArray[np.int64]:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.diff(values.astype(np.int64), prepend=-1))


def _best_triads(probabilities: Floats) -> NDArray[np.int64]:
    """Each frame's triad, or 24 for none."""
    evidence = np.log(probabilities @ _TO_TRIADS + np.float32(_FLOOR))
    # Changes are allowed only where the likeliest triad changes, which is a sixth of the work.
    starts = run_starts(evidence.argmax(axis=1))
    path = best_path(np.add.reduceat(evidence, starts), _CHANGE_COST)
    return np.repeat(path, np.diff(starts, append=len(evidence)))


def _with_sevenths(triads: NDArray[np.int64], probabilities: Floats) -> NDArray[np.int64]:
    starts = run_starts(triads)
    totals = np.add.reduceat(probabilities, starts) * _TO_TRIADS.T[triads[starts]]
    totals[:, 24:NO_CHORD] /= _SEVENTH_ODDS
    chords: NDArray[np.int64] = totals.argmax(axis=1)
    return chords.repeat(np.diff(starts, append=len(triads)))
