"""How unusual a match is in this library.

A twelve-bar blues or a four-chord loop matches many tracks well, and is a version of none of them.
So each match is set beside the *chance level* of both its tracks: the strength of their best
matches with unrelated tracks. Tracks that match many others are known as hubs.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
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
# A level takes some 20 ms, so only the best few matches get their own, from a sample of a large
# library. The rough alignment picks the rivals that are matched in full.
_CONTENDERS = 10
_SAMPLE = 400
_RIVALS = (12, 48)  # the second if the first are versions


@dataclass(frozen=True, slots=True)
class Evidence:
    match: Match
    query_level: float
    other_level: float
    usual_cells: float
    """The size of the query's best matches. Short tracks match well by chance more often."""


def usual_strength(match: Match) -> float:
    """The chance level of most tracks of these lengths."""
    return _USUAL_FACTOR * math.pow(max(match.cells, 1), _USUAL_POWER)


def is_probable(match: Match) -> bool:
    """Whether it looks like a version even before the library is consulted."""
    return not match.loop_only and match.strength > _PROBABLE * usual_strength(match)


def is_certain(match: Match) -> bool:
    return not match.loop_only and match.strength > _CERTAIN * usual_strength(match)


def _chance_level(matches: Sequence[Match], candidates: int) -> float:
    """From a track's best matches among so many candidates. There must be at least one."""
    unrelated = sorted((m.strength for m in matches if not is_probable(m)), reverse=True)
    versions = len(matches) - len(unrelated)
    usual = fmean(map(usual_strength, matches))

    def level(skipped: int) -> float:
        return fmean([strength for strength in unrelated[skipped:][:_BEST] if strength] or [usual])

    # A song with many plain versions has some faint ones too, which may explain a high level.
    found = min(level(1), max(level(1 + versions // 2), usual))
    if (count := candidates - versions) >= _FEW or len(unrelated) < 2:
        return found
    return max(found * math.pow(_FEW / max(count, _BEST), _GROWTH), usual)


class Comparisons:
    """Matches among some tracks. `frames` gives those of any rows, in order, a batch at a time."""

    def __init__(
        self, descriptors: Descriptors, frames: Callable[[Rows], Iterator[list[Frames]]]
    ) -> None:
        self._descriptors = descriptors
        self._frames = frames
        self._count = len(descriptors.spans)

    def weigh(
        self,
        query: Performance,
        rows: Rows,
        own: int | None,
        settled: Callable[[Evidence], bool] | None = None,
    ) -> dict[int, Evidence]:
        """The evidence for these rows: all but the query's `own`, or a shortlist of them.

        A track whose evidence is `settled` at the usual level may be left at that, to save time.
        """
        found = (
            match
            for batch in self._frames(rows)
            for match in in_parallel(lambda frames: query.match(Performance(frames)), batch)
        )
        matches = dict(zip(rows.tolist(), found, strict=True))
        if not matches:
            return {}
        ours = _chance_level([*matches.values()], self._count)
        versions = {row for row, match in matches.items() if is_probable(match)}
        ranked = sorted(matches, key=lambda row: -matches[row].strength)
        cells = median(matches[row].cells for row in ranked[:_CONTENDERS])
        contenders = [row for row in ranked if not is_certain(matches[row])][:_CONTENDERS]
        related = {own, *versions}
        if settled:
            usual = {row: Evidence(m, ours, usual_strength(m), cells) for row, m in matches.items()}
            unsettled = [row for row in ranked if not settled(usual[row])]
            if {*unsettled} <= {*contenders}:
                levels = self.chance_levels(unsettled, related)
                if len(levels) == len(unsettled):
                    return usual | {r: replace(usual[r], other_level=levels[r]) for r in levels}
        levels = self.chance_levels(contenders, related)
        typical = fmean([*levels.values()] or [ours])
        return {
            row: Evidence(match, ours, levels.get(row, typical), cells)
            for row, match in matches.items()
        }

    def chance_levels(
        self, rows: Sequence[int], related: Collection[int | None]
    ) -> dict[int, float]:
        """The level of each of these tracks that has a rival outside `related`."""
        sample = np.arange(0, self._count, math.ceil(self._count / _SAMPLE))
        sample = sample[[row not in related for row in sample.tolist()]]
        tracks = self.performances(rows)

        def rivals_of(row: int) -> list[int]:
            others = sample[sample != row]
            rough = rough_strengths(tracks[row], self._descriptors, others)
            return [*others[np.argsort(-rough, kind="stable")].tolist()]

        rivalled = [row for row in tracks if (sample != row).any()]
        rivals = dict(zip(rivalled, in_parallel(rivals_of, rivalled), strict=True))
        matches: dict[int, list[Match]] = {row: [] for row in rivals}
        for count in _RIVALS:
            pairs = [
                (row, rival)
                for row, found in matches.items()
                if not found or sum(map(is_probable, found)) > 1
                for rival in rivals[row][len(found) : count]
            ]
            tracks.update(self.performances([rival for _, rival in pairs if rival not in tracks]))
            more = in_parallel(
                lambda pair: tracks[pair[0]].match(tracks[pair[1]], quick=True), pairs
            )
            for (row, _), match in zip(pairs, more, strict=True):
                matches[row].append(match)
        return {row: _chance_level(found, len(sample)) for row, found in matches.items()}

    def performances(self, rows: Sequence[int]) -> dict[int, Performance]:
        distinct = np.array(sorted({*rows}), np.intp)
        frames = (each for batch in self._frames(distinct) for each in batch)
        return dict(zip(distinct.tolist(), map(Performance, frames), strict=True))
