"""How unusual a match is in this library.

A twelve-bar blues or a four-chord loop matches many tracks well, and is a version of none of them.
So each match is set beside the *chance level* of both its tracks: the strength of their best
matches with unrelated tracks. Tracks that match many others are known as hubs.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from indexer.similarity.descriptor import Descriptors
from indexer.similarity.parallel import in_parallel
from indexer.similarity.shortlist import Rows, rough_strengths
from indexer.similarity.steps import Frames
from indexer.similarity.version import Match, Performance

# The chance level in six libraries of 50 to 200 real tracks, of 30 s to 4 minutes, lay near
# this factor times that power of a match's cells.
_USUAL_FACTOR, _USUAL_POWER = 2.1, 0.15
# In those libraries hardly any unrelated pair was twice as strong as usual, and none thrice.
_PROBABLE, _CERTAIN = 2, 3

_BEST = 8  # matches whose mean is the level. The very best is left out, since it may be a version.
# Fewer unrelated tracks than this show too low a level. It is scaled by a power of their number to
# what this many would show. The power was chosen on libraries of ten real tracks.
_FEW, _GROWTH = 30, 0.15
# Only the query's level comes from full matches. The levels of its best few matches are estimated
# by the rough alignment, from a sample of a large library, which judges versions just as well.
_CONTENDERS = 10
_SAMPLE = 400
_ROUGH_PER_STRENGTH = 14.3  # it lay from 13.9 to 14.9 in four libraries of real tracks


@dataclass(frozen=True, slots=True)
class Evidence:
    match: Match
    query_level: float
    other_level: float
    usual_cells: float
    """The size of the query's best matches. Short tracks match well by chance more often."""


def usual_strength(cells: float) -> float:
    """The chance level of most tracks whose lengths, in steps, have this product."""
    return _USUAL_FACTOR * math.pow(max(cells, 1), _USUAL_POWER)


def is_probable(match: Match) -> bool:
    """Whether it looks like a version even before the library is consulted."""
    return not match.loop_only and match.strength > _PROBABLE * usual_strength(match.cells)


def is_certain(match: Match) -> bool:
    return not match.loop_only and match.strength > _CERTAIN * usual_strength(match.cells)


def _chance_level(best: Iterable[float], usual: float, *, unrelated: int, versions: int) -> float:
    """A track's level, from the strengths of its `best` matches among `unrelated` tracks.

    `versions` counts the tracks that are left out of those, since they are probably its versions.
    """
    strengths = sorted(best, reverse=True)

    def level(skipped: int) -> float:
        return fmean([each for each in strengths[skipped:][:_BEST] if each] or [usual])

    # A song with many plain versions has some faint ones too, which may explain a high level.
    found = min(level(1), max(level(1 + versions // 2), usual))
    if unrelated >= _FEW or len(strengths) < 2:
        return found
    return max(found * math.pow(_FEW / max(unrelated, _BEST), _GROWTH), usual)


class Comparisons:
    """Matches among some tracks. `frames` gives those of any rows, in order, a batch at a time."""

    def __init__(
        self, descriptors: Descriptors, frames: Callable[[Rows], Iterator[list[Frames]]]
    ) -> None:
        self._descriptors = descriptors
        self._frames = frames
        self._count = len(descriptors.spans)

    def weigh(self, query: Performance, rows: Rows, own: int | None) -> dict[int, Evidence]:
        """The evidence for these rows: all but the query's `own`, or a shortlist of them."""
        found = (
            match
            for batch in self._frames(rows)
            for match in in_parallel(lambda frames: query.match(Performance(frames)), batch)
        )
        matches = dict(zip(rows.tolist(), found, strict=True))
        if not matches:
            return {}
        versions = {row for row, match in matches.items() if is_probable(match)}
        ours = _chance_level(
            (match.strength for row, match in matches.items() if row not in versions),
            fmean(usual_strength(match.cells) for match in matches.values()),
            unrelated=self._count - len(versions),
            versions=len(versions),
        )
        ranked = sorted(matches, key=lambda row: -matches[row].strength)
        cells = median(matches[row].cells for row in ranked[:_CONTENDERS])
        contenders = [row for row in ranked if not is_certain(matches[row])][:_CONTENDERS]
        levels = self.chance_levels(contenders, {own, *versions})
        typical = fmean([*levels.values()] or [ours])
        return {
            row: Evidence(match, ours, levels.get(row, typical), cells)
            for row, match in matches.items()
        }

    def chance_levels(
        self, rows: Sequence[int], related: Collection[int | None]
    ) -> dict[int, float]:
        """An estimated level for each of these tracks that has a rival outside `related`."""
        sample = np.arange(0, self._count, math.ceil(self._count / _SAMPLE))
        rivals = sample[[row not in related for row in sample.tolist()]]
        tracks = self.performances([row for row in rows if (rivals != row).any()])

        def level(row: int) -> float:
            others = rivals[rivals != row]
            steps = np.median(np.diff(self._descriptors.spans[others]))
            usual = usual_strength(float(steps) * len(tracks[row].query_steps(0)))
            rough = rough_strengths(tracks[row], self._descriptors, others) / _ROUGH_PER_STRENGTH
            unrelated = rough[rough <= _PROBABLE * usual].tolist()
            versions = len(sample) - 1 - len(unrelated)
            return _chance_level(unrelated, usual, unrelated=len(unrelated), versions=versions)

        return dict(zip(tracks, in_parallel(level, tracks), strict=True))

    def performances(self, rows: Sequence[int]) -> dict[int, Performance]:
        distinct = np.array(sorted({*rows}), np.intp)
        frames = (each for batch in self._frames(distinct) for each in batch)
        return dict(zip(distinct.tolist(), map(Performance, frames), strict=True))
