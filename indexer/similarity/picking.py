"""Picking a set from a larger pool: a path of likely transitions that travels round the wheel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.energy_curves import Shape
from indexer.similarity.ordering import Costs
from indexer.similarity.transitions import NO_KEY

Rows = NDArray[np.intp]

_SHORTLIST = 1200  # tracks, or three times the set: a few for each key and tempo
_FEWEST_ALIKE = 16
_BEAM = 32  # partial sets that are carried on
_REPEAT = 0.05  # the cost of each earlier track in the same key, so that a set moves on
_LOOK_AHEAD = 8  # transitions; the wheel is crossed in six


@dataclass(frozen=True, slots=True, eq=False)
class Length:
    """How long a set should be, in tracks or in seconds."""

    sizes: NDArray[np.float64]
    """What each track adds."""
    total: float
    slack: float
    """To miss the total by this much costs 1."""

    @classmethod
    def in_tracks(cls, pool: int, tracks: int) -> "Length":
        return cls(np.ones(pool), tracks, 1e-3)

    @classmethod
    def in_seconds(cls, durations: NDArray[np.float64], seconds: float) -> "Length":
        return cls(durations, seconds, max(1, float(np.median(durations)) / 4))

    def miss(self, reached: NDArray[np.float64]) -> Costs:
        return ((reached - self.total) / self.slack) ** 2


def shortlist(bins: Rows, marks: Rows, drawbacks: NDArray[np.float64], wanted: int) -> Rows:
    """The candidates for a set of `wanted` rows: those with the least drawback in each bin.

    All bins give about as many. Rows with the same number in `marks` may be copies, so a bin gives
    one row of each mark before a second, and no more of one mark than the set could hold.
    """
    by_drawback = np.argsort(drawbacks, kind="stable")
    bins, marks = bins[by_drawback], marks[by_drawback]
    repeats = _ranks(bins * (marks.max(initial=0) + 1) + marks)
    fresh_first = np.argsort(repeats, kind="stable")
    order = by_drawback[fresh_first]
    places = _ranks(bins[fresh_first]) + drawbacks[order]
    count = min(max(_SHORTLIST, 3 * wanted), int((repeats < max(wanted, _FEWEST_ALIKE)).sum()))
    return np.sort(order[np.lexsort((places, repeats[fresh_first]))[:count]])


def _ranks(labels: Rows) -> Rows:
    """For each row, how many earlier rows have its label."""
    order = np.argsort(labels, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(labels[order], labels[order])
    return ranks


def pick(
    costs: Costs,
    keys: Rows,
    groups: Rows,
    drawbacks: NDArray[np.float64],
    length: Length,
    ends: tuple[int | None, int | None] = (None, None),
    shape: Shape | None = None,
) -> list[int]:
    """The rows of a set, in order, by beam search. It is as near to `length` as it can be.

    `drawbacks` are added to the cost of a transition into each row. The `ends` are the first row
    and the last, if those are given. No two rows are of one group, except perhaps the ends.
    """
    first, last = ends
    tail = [] if last is None else [last]
    usual, reserved = max(length.sizes.mean(), 1e-3), length.sizes[tail].sum()
    ahead = _costs_to_last(costs, last)
    paths, totals, elapsed = np.zeros((1, 0), np.intp), np.zeros(1), np.zeros(1)
    visits, barred = np.zeros((1, NO_KEY + 1)), np.isin(groups, groups[tail])[None]
    best, least = tail, float(length.miss(reserved)) if tail and first is None else np.inf
    while len(paths):
        step = paths.shape[1]
        added = drawbacks + _REPEAT * visits[:, keys] + (costs[paths[:, -1]] if step else 0)
        if shape:
            added += shape.costs(elapsed / max(length.total - usual, usual))
        extended = np.where(barred, np.inf, totals[:, None] + added)
        if step == 0 and first is not None:
            extended = np.where(np.arange(len(keys)) == first, 0, np.inf)[None]
        # Only the best way to each row goes on, or the beam would fill with one set's variants.
        parents, spent = extended.argmin(axis=0), extended.min(axis=0)
        reached = elapsed[parents] + length.sizes + reserved

        # Any of these paths could end here. Its cost is scaled to a set of the usual number of
        # tracks, so that one of few long tracks has no advantage.
        scale = max(length.total / usual, 1) / (step + 1 + len(tail))
        ended = scale * (spent + ahead[0]) + length.miss(reached)
        if ended[row := int(ended.argmin())] < least:
            best, least = [*paths[parents[row]].tolist(), row, *tail], ended[row]

        to_come = np.rint((length.total - reached) / usual).clip(0, len(ahead) - 1).astype(np.intp)
        promise = spent + ahead[to_come, np.arange(len(keys))]
        promise[reached >= length.total] = np.inf
        rows = np.argsort(promise, kind="stable")[: min(_BEAM, np.isfinite(promise).sum())]
        parents, totals, elapsed = parents[rows], spent[rows], reached[rows] - reserved
        paths = np.column_stack([paths[parents], rows])
        visits = visits[parents] + np.eye(NO_KEY + 1)[keys[rows]]
        barred = barred[parents] | (groups == groups[rows, None])
    return best


def _costs_to_last(costs: Costs, last: int | None) -> Costs:
    """The least cost from each row to `last` in 1, 2, ... transitions, if tracks could repeat."""
    if last is None:
        return np.zeros((1, len(costs)))
    tables = [costs[:, last]]
    for _ in range(_LOOK_AHEAD - 1):
        tables.append((costs + tables[-1]).min(axis=1))
    return np.array(tables)
