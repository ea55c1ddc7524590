"""Picking a set from a larger pool: a path of smooth transitions that travels round the wheel."""

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.ordering import Costs
from indexer.similarity.transitions import NO_KEY, MixPoints

Rows = NDArray[np.intp]

_BEAM = 32  # partial sets that are carried on
# Added for each earlier track in the same key. A fifth costs 0.15 more than staying, so a set
# moves on after two tracks in a key.
_REPEAT = 0.1
_LOOK_AHEAD = 8  # transitions; the wheel is crossed in six
_TEMPO_BINS = 18  # to the octave, so 4% wide


def shortlist(pool: MixPoints, drawbacks: NDArray[np.float64], count: int) -> Rows:
    """About evenly from every key and tempo, and in each those with the least drawback."""
    octaves = np.log2(np.maximum(pool.tempos, 1))
    bins = pool.opening * 1000 + (_TEMPO_BINS * octaves).astype(np.intp)
    order = np.lexsort((drawbacks, bins))
    ranks = np.arange(len(order)) - np.searchsorted(bins[order], bins[order])
    return np.sort(order[np.argsort(ranks + drawbacks[order], kind="stable")[:count]])


def pick(
    costs: Costs,
    keys: Rows,
    groups: Rows,
    drawbacks: NDArray[np.float64],
    length: int,
    first: int | None = None,
    last: int | None = None,
) -> list[int]:
    """By beam search, `length` rows in order, no two from one of the `groups`.

    There must be that many groups. `drawbacks` are added to the cost of a transition into each row.
    """
    steps = length - (last is not None)
    ahead = _costs_to_last(costs, last, min(steps, _LOOK_AHEAD))
    paths, totals = np.zeros((1, 0), np.intp), np.zeros(1)
    visits = np.zeros((1, NO_KEY + 1))
    barred = (groups == (-1 if last is None else groups[last]))[None]
    for step in range(steps):
        added = drawbacks + _REPEAT * visits[:, keys] + (costs[paths[:, -1]] if step else 0)
        extended = np.where(barred, np.inf, totals[:, None] + added)
        if step == 0 and first is not None:
            extended = np.where(np.arange(len(keys)) == first, 0, np.inf)[None]
        # Only the best way to each row goes on, or the beam would fill with one set's variants.
        parents, best = extended.argmin(axis=0), extended.min(axis=0)
        promise = best + ahead[min(steps - step, len(ahead)) - 1]
        rows = np.argsort(promise, kind="stable")[: min(_BEAM, np.isfinite(best).sum())]
        parents, totals = parents[rows], best[rows]
        paths = np.column_stack([paths[parents], rows])
        visits = visits[parents] + np.eye(NO_KEY + 1)[keys[rows]]
        barred = barred[parents] | (groups == groups[rows, None])
    return [*paths[0].tolist(), *([] if last is None else [last])]


def _costs_to_last(costs: Costs, last: int | None, transitions: int) -> list[Costs]:
    """From each row, in one transition, in two, and so on, if tracks could be played twice."""
    if last is None:
        return [np.zeros(len(costs))]
    tables = [costs[:, last]]
    for _ in range(transitions - 1):
        tables.append((costs + tables[-1]).min(axis=1))
    return tables
