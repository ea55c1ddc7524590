"""What two tracks share that a listener can check: a loop, a scale, a change or a chord.

A track has a trait only if it shows it often, so that an error of the chord model seldom makes one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import groupby

import numpy as np

from indexer.detection.chord_table import NO_TRIAD
from indexer.similarity.chords import SCALES
from indexer.similarity.harmony import RAISED, Harmonies, Mask, same_loop, same_scale
from indexer.theory.chords import CHORDS
from indexer.theory.keys import KEYS
from indexer.theory.numerals import roman_numeral
from indexer.theory.scales import Scale

# These were chosen on Billboard's training songs, so that the labels confirm nine traits in ten.
_LEAST_COUNT, _LEAST_CHANGES = 3, 0.12  # a change's count, and its share of all changes
_LEAST_TIME = 0.12  # a chord's share of the time
_ONE_CHORD = 0.85  # likewise, for a track that stays on it
_ON_THE_TONIC = 0.25  # likewise, for a track that rests on its tonic chord
_MOST_NAMED = 3
_SCALE_WORDS = {Scale.MAJOR: "plain major", Scale.BLUES: "bluesy"} | {
    scale: scale.capitalize()
    for scale in (Scale.DORIAN, Scale.PHRYGIAN, Scale.LYDIAN, Scale.MIXOLYDIAN)
}


class Kind(StrEnum):
    """The values are the verbs of a reason."""

    LOOP = "loop "
    SCALE = ""
    CHANGE = "move "
    ONE_CHORD = "stay on "
    CHORD = "use "


@dataclass(frozen=True, slots=True, eq=False)
class Trait:
    kind: Kind
    name: str
    """As in "I-bVII" or "Dorian"."""
    triads: tuple[int, ...]
    """As if the tonic were C."""
    holders: Mask
    """Which of the other tracks have it."""


class SharedTraits:
    """The traits of one track, and which of the others have each."""

    def __init__(self, query: Harmonies, others: Harmonies) -> None:
        self._query, self._others = query, others

    def named(self, row: int, most: int = _MOST_NAMED) -> list[Trait]:
        """The few traits that the query shares with this track, the rarest in the library first.

        The changes of a named loop are left out, as are the chords of a named change.
        """
        shared = [trait for trait in self._rarest_first if trait.holders[row]]
        chosen: list[Trait] = []
        for trait in sorted(shared, key=lambda trait: [*Kind].index(trait.kind)):
            if not trait.triads or not any({*trait.triads} <= {*each.triads} for each in chosen):
                chosen.append(trait)
        return [trait for trait in shared if trait in chosen][:most]

    def describe(self, row: int, most: int = _MOST_NAMED) -> list[str]:
        """As in ["both move I-bVII, IV-I", "both Mixolydian"]."""
        named = self.named(row, most)
        kinds = [trait.kind for trait in named]
        named.sort(key=lambda trait: kinds.index(trait.kind))
        return [
            f"both {kind}{', '.join(trait.name for trait in traits)}"
            for kind, traits in groupby(named, lambda trait: trait.kind)
        ]

    def common_ground(self, row: int) -> list[str]:
        """The little that can be said of a track that shares no trait. It may be nothing."""
        ours, theirs = KEYS[self._query.keys[0]], KEYS[self._others.keys[row]]
        for chord in (ours, ours.parallel):
            same = chord.transposed(theirs.tonic - ours.tonic)
            shares = (self._query.triads[0, chord.index], self._others.triads[row, same.index])
            if min(shares) ** 2 >= _ON_THE_TONIC:
                return [f"both rest on a {chord.mode} tonic chord"]
        return [f"both in {ours.mode} keys"] if ours.mode == theirs.mode else []

    @cached_property
    def _rarest_first(self) -> list[Trait]:
        traits = (*self._loop(), *self._scale(), *self._changes(), *self._chords())
        return sorted(traits, key=lambda trait: np.count_nonzero(trait.holders))

    def _loop(self) -> Iterator[Trait]:
        """A loop counts only where each of its changes is frequent too."""
        stored = self._query.chords["loop"][0]
        loop = RAISED[-self._query.tonics[0], stored[stored != NO_TRIAD]].tolist()
        changes = [24 * a + b for a, b in zip(loop, loop[1:] + loop[:1], strict=True)]
        if loop and {*changes} <= self._frequent_changes.keys():
            holders = [
                same_loop(self._query, self._others),
                *(self._frequent_changes[c] for c in changes),
            ]
            yield self._trait(Kind.LOOP, loop, np.all(holders, axis=0))

    def _scale(self) -> Iterator[Trait]:
        if scale := SCALES[self._query.scales[0]]:
            name = _SCALE_WORDS.get(scale, scale)
            yield Trait(Kind.SCALE, name, (), same_scale(self._query, self._others))

    def _changes(self) -> Iterator[Trait]:
        for change, holders in self._frequent_changes.items():
            left, reached = divmod(change, 24)
            if left % 12 != reached % 12:  # C to Cm is more often a doubt about the third
                yield self._trait(Kind.CHANGE, [left, reached], holders)

    def _chords(self) -> Iterator[Trait]:
        query, others = self._query, self._others
        for triad in range(24):
            ours = query.triads[0, RAISED[query.tonics[0], triad]] ** 2
            kind, least = (
                (Kind.ONE_CHORD, _ONE_CHORD) if ours >= _ONE_CHORD else (Kind.CHORD, _LEAST_TIME)
            )
            if ours >= least and (triad % 12 or kind == Kind.ONE_CHORD):  # all use their tonic
                theirs = others.triads[np.arange(len(others.keys)), RAISED[others.tonics, triad]]
                trait = self._trait(kind, [triad], theirs**2 >= least)
                # The third of a drone is often in doubt, so its chord is not spelled.
                yield replace(trait, name="one chord") if kind == Kind.ONE_CHORD else trait

    @cached_property
    def _frequent_changes(self) -> dict[int, Mask]:
        """For each change that the query makes often, the tracks that do so too."""
        ours = self._query.changes[_is_frequent(self._query)].tolist()
        frequent = _is_frequent(self._others)
        rows, changes = np.nonzero(frequent)[0], self._others.changes[frequent]
        return {c: np.bincount(rows[changes == c], minlength=len(frequent)) > 0 for c in ours}

    def _trait(self, kind: Kind, triads: list[int], holders: Mask) -> Trait:
        """If the numerals differ between major and minor, only tracks in our mode can share it."""
        names = ["-".join(roman_numeral(CHORDS[t], key) for t in triads) for key in KEYS[::12]]
        mode = self._query.keys[0] // 12
        if names[0] != names[1]:
            holders = holders & (self._others.keys // 12 == mode)
        return Trait(kind, names[mode], tuple(triads), holders)


def _is_frequent(tracks: Harmonies) -> Mask:
    counts = tracks.chords["counts"]
    return np.asarray((counts >= _LEAST_COUNT) & (tracks.weights >= _LEAST_CHANGES**0.5))
