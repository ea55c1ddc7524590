"""The chords of many tracks, end to end in flat arrays, so that one pass serves them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.theory.chords import CHORDS, NO_CHORD

NO_TRIAD = 24
TRIADS = np.array([*(chord.triad.index for chord in CHORDS), NO_TRIAD], np.uint8)
"""The triad of each chord, and `NO_TRIAD` for `NO_CHORD`."""

_BLOCK = 2000  # tracks whose arrays fit in a processor's cache


@dataclass(frozen=True, eq=False)
class ChordTable:
    """Each array has an entry for each chord, in the order of the tracks and then of time."""

    rows: NDArray[np.int32]
    """The track that plays it, counted from 0."""
    chords: NDArray[np.uint8]
    """Indices into `CHORDS`, or `NO_CHORD`."""
    starts: NDArray[np.int32]
    """In frames, as are `lengths`."""
    lengths: NDArray[np.int32]

    @cached_property
    def triads(self) -> NDArray[np.uint8]:
        return TRIADS.take(self.chords)

    def changes(self, shortest: int) -> "ChordTable":
        """One entry for each run of a triad, without the chords of under `shortest` frames.

        A run has the seventh of its first chord.
        """
        kept = np.flatnonzero(self.lengths >= shortest)
        rows, triads = self.rows.take(kept), self.triads.take(kept)
        is_new = np.ones(len(kept), bool)
        is_new[1:] = (triads[1:] != triads[:-1]) | (rows[1:] != rows[:-1])
        runs = np.flatnonzero(is_new)
        # Differences of a running sum are several times as fast as `reduceat`.
        elapsed = np.zeros(len(kept) + 1, np.int32)
        self.lengths.take(kept).cumsum(dtype=np.int32, out=elapsed[1:])
        first, lengths = kept.take(runs), np.diff(elapsed.take(runs), append=elapsed[-1:])
        return ChordTable(
            rows.take(runs), self.chords.take(first), self.starts.take(first), lengths
        )

    def sounding(self) -> "ChordTable":
        """Without the entries that are no chord, or that last no time."""
        kept = np.flatnonzero((self.chords != NO_CHORD) & (self.lengths > 0))
        return ChordTable(self.rows[kept], self.chords[kept], self.starts[kept], self.lengths[kept])

    def sounding_frames(self, tracks: int) -> NDArray[np.float64]:
        """How long each track has a chord, shape (tracks,)."""
        sounding = self.lengths * (self.chords != NO_CHORD)
        return np.bincount(self.rows, sounding, tracks).astype(np.float64)


@dataclass(frozen=True, slots=True, eq=False)
class TrackChords:
    """The chords of n tracks as they are stored. Each track has one chord or more."""

    chords: Sequence[NDArray[np.uint8]]
    starts: Sequence[NDArray[np.integer]]
    frames: NDArray[np.int32]
    """Shape (n,): where each track's last chord ends."""

    def take(self, rows: NDArray[np.int64]) -> "TrackChords":
        chords, starts = [self.chords[row] for row in rows], [self.starts[row] for row in rows]
        return TrackChords(chords, starts, self.frames[rows])

    def table(self, block: slice) -> ChordTable:
        """The table of one or more tracks in a row, whose rows count from the first of them."""
        counts = np.array([*map(len, self.chords[block])])
        starts = np.concatenate(self.starts[block]).astype(np.int32)
        ends = np.roll(starts, -1)
        ends[counts.cumsum() - 1] = self.frames[block]
        rows = np.arange(len(counts), dtype=np.int32).repeat(counts)
        chords = np.concatenate(self.chords[block])
        return ChordTable(rows, chords, starts, np.maximum(ends - starts, 0))

    def blocks(self) -> Iterator[slice]:
        """All the tracks, a few thousand at a time."""
        return (slice(first, first + _BLOCK) for first in range(0, len(self.frames), _BLOCK))
