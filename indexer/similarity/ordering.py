"""The order of a set: the fewest clashes, then the mildest, and then the best other transitions.

It is the shortest path through every track. Up to `EXACT` tracks are solved by dynamic programming
(Held and Karp), and more by a seeded local search.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.annealing import anneal
from indexer.similarity.transitions import Transitions

Costs = NDArray[np.float64]
Tour = NDArray[np.intp]

EXACT = 12
CLASH = 1e5  # so high that softening a few hundred clashes never pays for one more
_SEVERITY = 100
_FORBIDDEN = 1e10
_NEIGHBOURS = 8  # tracks tried as the next, in one step of the search
_STEPS_A_TRACK, _MOST_STEPS = 40, 1500  # of the random walk; 1,500 take a third of a second


def transition_costs(transitions: Transitions, *, mildest: bool = True) -> Costs:
    """With `mildest`, milder clashes are the second aim, after fewer clashes."""
    severity = (_SEVERITY if mildest else 1) * (1 - transitions.scores) + transitions.contrasts
    return np.where(transitions.clashes, CLASH + severity.astype(np.float64), transitions.costs)


def best_order(
    costs: Costs, first: int | None = None, last: int | None = None, places: Costs | None = None
) -> list[int]:
    """The cheapest order of the rows that is found, from `first` to `last` if those are given.

    It is no worse than the present order, if that has the right ends. `places[place, row]` is the
    extra cost of playing a row at a place in the set.
    """
    count = len(costs)
    # One more stop, which stands for silence, closes the path into a tour.
    closed = np.pad(costs, (0, 1))
    for row, transitions in ((first, closed[count]), (last, closed[:, count])):
        if row is not None:
            transitions[np.arange(count + 1) != row] = _FORBIDDEN
    if count <= EXACT:
        return _held_karp(closed, np.zeros_like(costs) if places is None else places)
    np.fill_diagonal(closed, _FORBIDDEN)
    tour = _local_search(closed)
    order = np.roll(tour, -tour.argmax())[1:]
    if places is not None:
        order = anneal(closed, places, [np.arange(count), order], most_added=CLASH / 2)
    return [int(row) for row in order]


def fewest_clashes(clashes: NDArray[np.bool_], first: int | None, last: int | None) -> int:
    """A lower bound on the clashes of any order. It is exact for up to `EXACT` tracks."""
    if len(clashes) <= EXACT:
        order = best_order(clashes.astype(np.float64), first, last)
        return int(clashes[order[:-1], order[1:]].sum())
    from scipy.sparse import csgraph, csr_array

    smooth = ~clashes & ~np.eye(len(clashes), dtype=bool)
    smooth[:, [] if first is None else first] = smooth[[] if last is None else last] = False
    # The clashes cut a set into smooth runs. Each connected component needs at least one run, and
    # one for each of its tracks that a maximum matching leaves without a successor.
    graph = csr_array(smooth)
    islands = csgraph.connected_components(graph, connection="weak")[1]
    unfollowed = csgraph.maximum_bipartite_matching(graph, perm_type="column") < 0
    return int(np.maximum(np.bincount(islands, unfollowed), 1).sum()) - 1


def _held_karp(closed: Costs, places: Costs) -> list[int]:
    """`best[subset, row]` is the cheapest way from silence through a subset, ending at the row."""
    count = len(closed) - 1
    bits, subsets = 1 << np.arange(count), np.arange(1 << count)
    best = np.full((1 << count, count), np.inf)
    best[bits, np.arange(count)] = closed[count, :count] + places[:1]
    for size in range(2, count + 1):
        of_size = subsets[np.bitwise_count(subsets) == size]
        for row, bit in enumerate(bits):
            having = of_size[of_size & bit > 0]
            best[having, row] = (best[having ^ bit] + closed[:count, row]).min(axis=1)
            best[having, row] += places[size - 1, row]
    order, subset = [count], subsets[-1]
    while subset:
        order.append(int((best[subset] + closed[:count, order[-1]]).argmin()))
        subset ^= bits[order[-1]]
    return order[:0:-1]


def _local_search(closed: Costs) -> Tour:
    rng = np.random.default_rng(0)
    start = min(np.arange(len(closed)), _greedy(closed), key=lambda tour: _length(closed, tour))
    polished = _three_opt(closed, start)
    walked = _three_opt(closed, _random_walk(closed, polished, rng))
    return min(polished, walked, key=lambda tour: _length(closed, tour))


def _greedy(closed: Costs) -> Tour:
    """Always take the cheapest next track, favouring those that few others lead into smoothly."""
    smooth = closed < CLASH
    ways, free = smooth.sum(axis=0).astype(np.float64), np.ones(len(closed), bool)
    tour = [len(closed) - 1]
    for _ in range(len(closed) - 1):
        free[tour[-1]] = False
        ways -= smooth[tour[-1]]
        tour.append(int(np.where(free, closed[tour[-1]] + ways / 10, np.inf).argmin()))
    return np.array(tour)


def _three_opt(closed: Costs, tour: Tour) -> Tour:
    """3-opt: replace up to three transitions at a time, for as long as that lowers the cost."""
    nearest = np.argpartition(closed, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
    waiting = set(tour.tolist())
    while waiting:
        row = waiting.pop()
        change, better = _best_change(closed, tour, row, nearest[row])
        if change < -1e-4:
            waiting.update(np.flatnonzero(_following(tour) != _following(better)).tolist())
            tour = better
    return tour


def _random_walk(closed: Costs, tour: Tour, rng: np.random.Generator) -> Tour:
    """Push the clashes about at random, never adding one, until two meet and cancel."""
    counts = np.floor(closed / CLASH)
    sides = [counts + 0.01 * rng.random(closed.shape)]
    sides.append(np.ascontiguousarray(sides[0].T))
    for step in range(min(_STEPS_A_TRACK * len(tour), _MOST_STEPS)):
        side = sides[step % 2]  # every other step works from the far end of a clash
        turned = tour[::-1] if step % 2 else tour
        following = _following(turned)
        loose = side[np.arange(len(tour)), following] >= 1
        if not loose.any():
            break
        row = int(rng.choice(np.flatnonzero(loose | (following == len(tour) - 1))))
        nearest = np.argpartition(side[row] + 0.5 * rng.random(len(tour)), _NEIGHBOURS)
        change, other = _best_change(side, turned, row, nearest[:_NEIGHBOURS])
        if change < 0.5:
            tour = other[::-1] if step % 2 else other
    return tour


def _best_change(costs: Costs, tour: Tour, row: int, targets: Tour) -> tuple[float, Tour]:
    """The best tour in which `row` leads to one of `targets`, and what it adds to the length.

    The tour is read from after `row`, and cut into the stretches A, B and C, so that C ends in it.
    """
    after = int((tour == row).argmax()) + 1
    path = np.concatenate([tour[after:], tour[:after]])
    places = np.empty_like(path)
    places[path] = np.arange(len(path))
    cuts = places[targets]
    cuts = cuts[(cuts > 0) & (cuts < len(path) - 1)]
    if not len(cuts):
        return np.inf, tour
    totals, kinds = zip(*_changes(costs, path, cuts), strict=True)
    kind = int(np.argmin([each.min() for each in totals]))
    cut, end = np.unravel_index(totals[kind].argmin(), totals[kind].shape)
    pieces = _stretches(path, kinds[kind], int(cuts[cut]), int(end) + 1)
    change = totals[kind][cut, end] + costs[row, path[cuts[cut]]] - costs[row, path[0]]
    return float(change), np.concatenate(pieces)


def _changes(costs: Costs, path: Tour, cuts: Tour) -> Iterator[tuple[Costs, str]]:
    """For each way to rejoin, its cost by the target's place (rows) and the other cut (columns).

    A small letter is a stretch played backwards. The transition into the target is not counted.
    """
    ends, starts, head = path[:-1], path[1:], path[0]
    transitions = costs[ends, starts]
    # At i, what it costs to turn path[: i + 1] round.
    backwards = np.append(0, (costs[starts, ends] - transitions).cumsum())
    places, cut = np.arange(len(transitions)), cuts[:, None]
    later = np.where(places >= cut, -transitions[cut - 1] - transitions, np.inf)
    tail = path[cut - 1]
    yield later + costs[ends, head] + costs[tail, starts], "BAC"
    yield later + costs[ends, tail] + backwards[cut - 1] + costs[head, starts], "BaC"
    earlier = np.where(places < cut, -transitions[cut] - transitions, np.inf)
    turned = backwards[cut] - backwards[1:]
    yield earlier + turned + costs[starts, head] + costs[ends, path[cut + 1]], "bAC"
    yield backwards[cut] - transitions[cut] + costs[head, path[cut + 1]], "aC"


def _stretches(path: Tour, kind: str, target: int, cut: int) -> Sequence[Tour]:
    if kind == "aC":
        return path[target::-1], path[target + 1 :]
    if kind == "bAC":
        return path[cut : target + 1][::-1], path[:cut], path[target + 1 :]
    return path[target:cut], path[:target][:: 1 if kind == "BAC" else -1], path[cut:]


def _following(tour: Tour) -> Tour:
    following = np.empty_like(tour)
    following[tour] = np.roll(tour, -1)
    return following


def _length(closed: Costs, tour: Tour) -> float:
    return float(closed[tour, np.roll(tour, -1)].sum())
