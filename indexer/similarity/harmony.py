"""How alike two tracks' chords are: the time on each triad, the changes, and the runs of three.

All is counted from each track's own tonic, so the key plays no part.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import NO_TRIAD
from indexer.features.spectrum import Floats
from indexer.similarity.chords import FULL, LONGEST_LOOP, ChordSummaries
from indexer.theory.keys import KEYS

# Each share is raised to `_POWER`; the square root would give stray wrong chords too much weight.
# A wrong tonic spoils the comparison, so a track loses up to `_DOUBT` of its score as the
# confidence in its key falls. Both were chosen on labelled chords.
_POWER = 0.65
_DOUBT = 0.25
_BLOCK = 4096  # tracks whose arrays fit in a processor's cache

# `RAISED[s, x]` is the triad or pitch class x, s semitones higher. `NO_TRIAD` is unchanged.
RAISED = np.array([[*(key.transposed(s).index for key in KEYS), NO_TRIAD] for s in range(12)])

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Harmonies:
    """The key indices (n,), their confidences, chroma summaries (n, 12) and chords of n tracks."""

    keys: NDArray[np.intp]
    confidences: Floats
    summaries: Floats
    chords: ChordSummaries
    runs: NDArray[np.void]
    """Of the type `CHORD_RUNS`."""

    def take(self, rows: NDArray[np.intp] | slice) -> "Harmonies":
        columns = (self.keys, self.confidences, self.summaries, self.chords, self.runs)
        return Harmonies(*(column[rows] for column in columns))  # type: ignore[arg-type]

    @cached_property
    def tonics(self) -> NDArray[np.intp]:
        return self.keys % 12

    @cached_property
    def triads(self) -> Floats:
        """Shape (n, 24): the square root of each triad's share of the time."""
        return np.asarray(self.chords["triads"] / np.float32(FULL))

    @cached_property
    def changes(self) -> NDArray[np.uint16]:
        """Shape (n, CHANGES_KEPT): `24 * left + reached`, as if each tonic were C."""
        return self._from_c(2, 24 * self.chords["left"].astype(np.uint16) + self.chords["reached"])

    @cached_property
    def weights(self) -> Floats:
        """Shape (n, CHANGES_KEPT): the square root of each change's share."""
        return np.asarray(self.chords["weights"] / np.float32(FULL))

    @cached_property
    def scales(self) -> NDArray[np.uint8]:
        """Shape (n,): indices into `SCALES`."""
        return self.chords["scales"][np.arange(len(self.keys)), self.keys]

    @cached_property
    def loops(self) -> NDArray[np.uint64]:
        """Shape (n,): the eight bytes of each loop, as one number."""
        return np.ascontiguousarray(self.chords["loop"]).view(np.uint64)[:, 0]

    @cached_property
    def patterns(self) -> list[tuple[NDArray[np.uint16], NDArray[np.uint8]]]:
        """For the triads, changes and runs: their numbers, as if each tonic were C, and weights."""
        return [
            (_lowered(1)[self.tonics], self.chords["triads"]),
            (self.changes, self.chords["weights"]),
            (self._from_c(3, self.runs["runs"]), self.runs["weights"]),
        ]

    def _from_c(self, length: int, numbers: NDArray[np.uint16]) -> NDArray[np.uint16]:
        moved = np.empty(numbers.shape, np.uint16)
        for tonic, table in enumerate(_lowered(length)):
            rows = np.flatnonzero(self.tonics == tonic)
            moved[rows] = table.take(numbers[rows])
        return moved


def harmony_similarity(query: Harmonies, others: Harmonies) -> NDArray[np.float64]:
    """From 0 to 1, between one track and each of the others: the mean of three cosines."""
    tables = [
        np.bincount(numbers[0], _unit(weights)[0], 24**length).astype(np.float32)
        for length, (numbers, weights) in enumerate(query.patterns, start=1)
    ]
    scores = np.zeros(len(others.keys))
    for first in range(0, len(scores), _BLOCK):
        block = slice(first, first + _BLOCK)
        cosines: list[Floats] = []
        for table, (numbers, weights) in zip(tables, others.patterns, strict=True):
            if table.any() or not cosines:
                cosines.append(
                    np.einsum("tx,tx->t", table.take(numbers[block]), _unit(weights[block]))
                )
            else:  # Two drones are as alike in their changes as in their chords.
                cosines.append(cosines[-1] * ~weights[block].any(axis=1))
        scores[block] = np.mean(cosines, axis=0).clip(max=1)
    return np.asarray(scores * (1 - _DOUBT * (1 - others.confidences)))


def same_scale(query: Harmonies, others: Harmonies) -> Mask:
    return np.asarray((others.scales == query.scales[0]) & (others.scales > 0))


def same_loop(query: Harmonies, others: Harmonies) -> Mask:
    """Which tracks have the query's main progression on the same degrees, from any point of it."""
    loop = query.chords["loop"][0]
    length = np.count_nonzero(loop != NO_TRIAD)
    turns = np.full((length, LONGEST_LOOP), NO_TRIAD)
    for turn in range(length):
        turns[turn, :length] = np.roll(loop[:length], turn)
    on_each_tonic = RAISED[np.arange(12) - query.tonics[0]][:, turns].astype(np.uint8, order="C")
    wanted = on_each_tonic.view(np.uint64)[..., 0]
    return np.asarray((wanted.take(others.tonics, 0) == others.loops[:, None]).any(axis=1))


@cache
def _lowered(length: int) -> NDArray[np.uint16]:
    """Row t has the number of each pattern of `length` triads, moved down by t semitones."""
    triads = table = RAISED[-np.arange(12), :24].astype(np.uint16)
    for _ in range(length - 1):
        table = (24 * table[:, :, None] + triads[:, None, :]).reshape(12, -1)
    return table


def _unit(weights: NDArray[np.uint8]) -> Floats:
    """The shares raised to `_POWER`, in rows of length 1. `weights` are their square roots."""
    raised = (np.arange(FULL + 1, dtype=np.float32) ** (2 * _POWER)).take(weights)
    raised /= np.sqrt(np.einsum("tx,tx->t", raised, raised) + 1e-9)[:, None]
    return raised
