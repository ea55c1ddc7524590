"""How alike two tracks feel: in key, scale, chords, changes and main progression.

All but the key is counted from each track's own tonic, so the key counts only once. The query is
moved to each of the twelve tonics, which lets the other tracks be read as they are stored.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import NO_TRIAD
from indexer.features.spectrum import Floats
from indexer.similarity.chords import FULL, LONGEST_LOOP, ChordSummaries
from indexer.theory.keys import KEYS, Relation

# A choice of taste, since no data set says what feels alike. The changes tell tracks apart best,
# and the key has enough weight that an unrelated one seldom comes first.
_KEY, _COLOUR, _TRIADS, _CHANGES, _SCALE, _LOOP = 0.25, 0.1, 0.2, 0.35, 0.05, 0.05
_KEY_FITS = {
    Relation.SAME: 1.0,
    Relation.RELATIVE: 0.7,
    Relation.FIFTH: 0.7,
    Relation.PARALLEL: 0.5,
    Relation.OTHER: 0.0,
}

# `RAISED[s, x]` is the triad or pitch class x, s semitones higher. No triad stays none.
RAISED = np.array([[*(key.transposed(s).index for key in KEYS), NO_TRIAD] for s in range(12)])

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Harmonies:
    """Of n tracks: key indices (n,), chroma summaries (n, 12) and chord summaries (n,)."""

    keys: NDArray[np.intp]
    summaries: Floats
    chords: ChordSummaries

    @cached_property
    def tonics(self) -> NDArray[np.intp]:
        return self.keys % 12

    @cached_property
    def colours(self) -> Floats:
        """Shape (n, 12): the loudness of each note, centred and of unit length."""
        loudness = np.sqrt(self.summaries)
        loudness -= np.einsum("tp->t", loudness)[:, None] / 12
        lengths = np.sqrt(np.einsum("tp,tp->t", loudness, loudness) + 1e-9)
        return np.asarray(loudness / lengths[:, None])

    @cached_property
    def triads(self) -> Floats:
        """Shape (n, 24): the root of each triad's share of the time."""
        return np.asarray(self.chords["triads"] / np.float32(FULL))

    @cached_property
    def changes(self) -> NDArray[np.intp]:
        """Shape (n, CHANGES_KEPT): `24 * left + reached`, as if each tonic were C."""
        lowered = RAISED[-np.arange(12), :24]
        table = (24 * lowered[:, :, None] + lowered[:, None, :]).ravel()
        stored = 24 * self.chords["left"].astype(np.uint16) + self.chords["reached"]
        return np.asarray(table.take(24 * 24 * self.tonics.astype(np.uint16)[:, None] + stored))

    @cached_property
    def weights(self) -> Floats:
        """Shape (n, CHANGES_KEPT): the root of each change's share."""
        return np.asarray(self.chords["weights"] / np.float32(FULL))

    @cached_property
    def scales(self) -> NDArray[np.uint8]:
        """Shape (n,): places in `SCALES`."""
        return self.chords["scales"][np.arange(len(self.keys)), self.keys]

    @cached_property
    def loops(self) -> NDArray[np.uint64]:
        """Shape (n,): the eight bytes of each loop, as one number."""
        return np.ascontiguousarray(self.chords["loop"]).view(np.uint64)[:, 0]


def likeness(query: Harmonies, others: Harmonies, *, ignore_key: bool) -> NDArray[np.float64]:
    """From 0 to 1, between one track and each of the others."""
    lowered = RAISED[query.tonics[0] - np.arange(12)]  # row t: from tonic t to the query's

    def tonic_to_tonic(ours: Floats, theirs: Floats) -> Floats:
        moved = ours[0, lowered[:, : ours.shape[1]]]
        return np.asarray(np.einsum("tx,tx->t", moved.take(others.tonics, 0), theirs).clip(0, 1))

    ours = np.bincount(query.changes[0], query.weights[0], 24 * 24).astype(np.float32)
    changes = np.einsum("tc,tc->t", ours.take(others.changes), others.weights).clip(max=1)
    # A drone has no changes, and a beat may have no chords. What the query has then counts more.
    parts = (
        (_COLOUR, tonic_to_tonic(query.colours, others.colours)),
        (_TRIADS * query.triads.any(), tonic_to_tonic(query.triads, others.triads)),
        (_CHANGES * ours.any(), changes),
        (_SCALE * query.scales.any(), same_scale(query, others)),
        (_LOOP * (query.chords["loop"] != NO_TRIAD).any(), same_loop(query, others)),
    )
    feel = sum(weight * part for weight, part in parts) / sum(weight for weight, _ in parts)
    if ignore_key:
        return np.asarray(feel, np.float64)
    fits = np.array([_KEY_FITS[KEYS[query.keys[0]].relation_to(key)] for key in KEYS])
    return np.asarray((1 - _KEY) * feel + _KEY * fits[others.keys])


def same_scale(query: Harmonies, others: Harmonies) -> Mask:
    return np.asarray((others.scales == query.scales[0]) & (others.scales > 0))


def same_loop(query: Harmonies, others: Harmonies) -> Mask:
    """Which have the query's main progression on the same degrees, from any point of it."""
    loop = query.chords["loop"][0]
    length = np.count_nonzero(loop != NO_TRIAD)
    turns = np.full((length, LONGEST_LOOP), NO_TRIAD)
    for turn in range(length):
        turns[turn, :length] = np.roll(loop[:length], turn)
    on_each_tonic = RAISED[np.arange(12) - query.tonics[0]][:, turns].astype(np.uint8, order="C")
    wanted = on_each_tonic.view(np.uint64)[..., 0]
    return np.asarray((wanted.take(others.tonics, 0) == others.loops[:, None]).any(axis=1))
