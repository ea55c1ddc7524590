"""Simulated annealing, for a set in which a track's cost depends on its place in the order."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.float64]
Paths = NDArray[np.intp]

# Each round draws `_CUTS` random sets of cuts, and tries `_TRIED` swaps and as many reversals.
_CUTS, _TRIED = 2000, 48
_MOST_ROUNDS, _ROUNDS_TIMES_TRACKS = 1000, 400_000  # under a second in all
_TEMPERATURES = (0.5, 0.02)  # at the start and at the end, on the scale of the costs


def anneal(closed: Costs, places: Costs, orders: Sequence[Paths], most_added: float) -> Paths:
    """The cheapest order of n rows that is found, starting from the best of `orders`.

    `closed` has the costs of the transitions, with silence as row n. `places[place, row]` is the
    extra cost of a row at a place. A change is not tried if its new transitions cost `most_added`
    more than those that they replace.
    """
    rng, count = np.random.default_rng(0), len(places)
    paths = np.pad(orders, ((0, 0), (1, 1)), constant_values=count)
    best, least = paths[0], np.inf
    for temperature in np.geomspace(
        *_TEMPERATURES, min(_MOST_ROUNDS, _ROUNDS_TIMES_TRACKS // count)
    ):
        totals = closed[paths[:, :-1], paths[:, 1:]].sum(axis=1)
        totals += places[np.arange(count), paths[:, 1:-1]].sum(axis=1)
        if totals.min() < least:
            best, least = paths[totals.argmin()], totals.min()
        path = paths[(totals - temperature * rng.gumbel(size=len(totals))).argmin()]
        paths = _variants(closed, path, most_added, rng)
    return np.asarray(best[1:-1])


def _variants(closed: Costs, path: Paths, most_added: float, rng: np.random.Generator) -> Paths:
    """The path itself, and variants that swap two adjacent stretches or reverse one."""
    cuts = np.sort(rng.integers(1, len(path), (3, _CUTS)), axis=0)
    cuts = cuts[:, np.diff(cuts, axis=0).all(axis=0)]
    (a, b, c), (after_a, after_b, after_c) = path[cuts - 1], path[cuts]
    limit = closed[a, after_a] + closed[c, after_c] + most_added
    swapping = closed[a, after_b] + closed[c, after_a] + closed[b, after_c] - closed[b, after_b]
    turning = closed[a, c] + closed[after_a, after_c]

    spots = np.arange(len(path))
    start, middle, end = cuts[:, swapping < limit][:, :_TRIED, None]
    shifted = start + (spots + middle - 2 * start) % (end - start)
    swapped = np.where((start <= spots) & (spots < end), shifted, spots)
    start, _, end = cuts[:, turning < limit][:, :_TRIED, None]
    turned = np.where((start <= spots) & (spots < end), start + end - 1 - spots, spots)
    return np.asarray(path[np.vstack([spots, swapped, turned])])
