"""How alike two tracks feel: in key, in the colour of their scale and in how their chords move.

Colour and movement are taken relative to each track's own tonic, so the key counts only once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.chords import numeral
from indexer.theory.keys import FIFTH, KEYS, Key, Relation

# A choice of taste, since no data set says what feels alike. Chord movement has the most weight
# because it tells tracks apart best, and the key enough that an unrelated one seldom comes first.
_KEY, _COLOUR, _MOVEMENT = 0.3, 0.25, 0.45
_KEY_FITS = {
    Relation.SAME: 1.0,
    Relation.RELATIVE: 0.7,
    Relation.FIFTH: 0.7,
    Relation.PARALLEL: 0.5,
    Relation.OTHER: 0.0,
}

# These limits only choose the words of a reason, and were not fitted.
_ALIKE_IN_COLOUR = 0.85
_MARKED_RATIO = 1.5  # a degree marks a scale if it outweighs its rival so many times
# For each mode, in order of precedence: a name, the degree that marks it, and its usual rival.
_COLOURS = (
    (("bluesy", 3, 4), ("Mixolydian", 10, 11), ("Lydian", 6, 5)),
    (("Phrygian", 1, 2), ("harmonic minor", 11, 10), ("Dorian", 9, 8), ("natural minor", 8, 9)),
)
_AUDIBLE = 0.03  # a marking degree's least share of the energy
_COMMON = 0.04  # a change's least share in both tracks, to be named

# `_FROM_TONIC[k, x]` is the triad or pitch class x, counted from the tonic of key k.
_FROM_TONIC = np.array([[other.transposed(-key.tonic).index for other in KEYS] for key in KEYS])


@dataclass(frozen=True, slots=True, eq=False)
class Harmonies:
    """Of n tracks: key indices (n,), chroma summaries (n, 12) and `commonest_changes`."""

    keys: NDArray[np.intp]
    summaries: Floats
    changes: NDArray[np.uint8]

    def one(self, index: int) -> "Harmonies":
        row = slice(index, index + 1)
        return Harmonies(self.keys[row], self.summaries[row], self.changes[row])


def likeness(query: Harmonies, others: Harmonies, *, ignore_key: bool) -> NDArray[np.float64]:
    """From 0 to 1, between one track and each of the others."""
    moves = _moves(query).ravel()
    # One table for each key of the other track, so that its changes can be looked up as they are.
    tables = moves[24 * _FROM_TONIC[:, :, None] + _FROM_TONIC[:, None, :]]
    left, reached, weights = others.changes.transpose(1, 0, 2)
    movement = np.einsum("tc,tc->t", tables[others.keys[:, None], left, reached], weights) / 255
    feel = _COLOUR * _colour_likeness(query, others) + _MOVEMENT * movement.clip(max=1)
    if ignore_key:
        return np.asarray(feel / (_COLOUR + _MOVEMENT), np.float64)
    fits = np.array([_KEY_FITS[KEYS[query.keys[0]].relation_to(key)] for key in KEYS])
    return np.asarray(feel + _KEY * fits[others.keys])


def shared_traits(query: Harmonies, other: Harmonies, *, ignore_key: bool) -> str:
    """As in "same key; both Dorian; both move i-IV, IV-i"."""
    traits = [] if ignore_key else [key_move(KEYS[query.keys[0]], KEYS[other.keys[0]])]
    if (colour := _colour_name(query)) and colour == _colour_name(other):
        traits.append(f"both {colour}")
    elif _colour_likeness(query, other)[0] > _ALIKE_IN_COLOUR:
        traits.append("like scale colour")
    shares = np.square(np.minimum(_moves(query), _moves(other)))
    either_way = np.triu(np.maximum(shares, shares.T))
    named = []
    for place in np.argsort(-either_way, axis=None, kind="stable")[:2]:
        a, b = divmod(int(place), 24)
        if shares[b, a] > shares[a, b]:
            a, b = b, a
        if shares[a, b] >= _COMMON:
            named.append(f"{numeral(a)}-{numeral(b)}")
    if named:
        traits.append(f"both move {', '.join(named)}")
    return "; ".join(traits) or "little in common"


def key_move(ours: Key, theirs: Key) -> str:
    """Their key as a musician would name it from ours."""
    relation = ours.relation_to(theirs)
    if relation == Relation.FIFTH:
        return "a fifth up" if theirs == ours.transposed(FIFTH) else "a fifth down"
    if relation in (Relation.RELATIVE, Relation.PARALLEL):
        return f"{relation} {theirs.mode}"
    return "same key" if relation == Relation.SAME else "another key"


def _moves(track: Harmonies) -> Floats:
    """One track's weight for each change, shape (24, 24), with its tonic moved to C."""
    left, reached, weights = track.changes[0]
    from_tonic = _FROM_TONIC[track.keys[0]]
    moves = np.zeros((24, 24), np.float32)
    moves[from_tonic[left], from_tonic[reached]] = weights / 255
    return moves


def _colour_likeness(query: Harmonies, others: Harmonies) -> Floats:
    """The correlation of the scales' loudness profiles, tonic against tonic; 0 if negative."""
    ours, theirs = _standard(query.summaries)[0], _standard(others.summaries)
    in_each_key = ours[(_FROM_TONIC[:, :12] + query.keys[0]) % 12]
    return np.asarray(np.einsum("tp,tp->t", in_each_key[others.keys], theirs).clip(0, 1))


def _standard(summaries: Floats) -> Floats:
    loudness = np.sqrt(summaries)
    loudness -= np.einsum("tp->t", loudness)[:, None] / 12
    return np.asarray(loudness / np.sqrt(np.einsum("tp,tp->t", loudness, loudness) + 1e-9)[:, None])


def _colour_name(track: Harmonies) -> str | None:
    key = KEYS[track.keys[0]]
    shares = np.roll(track.summaries[0], -key.tonic)
    for name, degree, rival in _COLOURS[key.is_minor]:
        if shares[degree] > max(_MARKED_RATIO * shares[rival], _AUDIBLE):
            return name
    return None
