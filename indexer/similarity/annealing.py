"""Improving an order in which a track's cost depends on its place, as under an energy curve."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.float64]
Paths = NDArray[np.intp]

# Each round draws so many cuts, and weighs so many moves of each kind.
_CUTS, _TRIED = 2000, 48
_MOST_ROUNDS, _ROUNDS_TIMES_TRACKS = 1000, 400_000  # under a second in all
_HEAT = (0.5, 0.02)  # at the start and at the end, on the scale of the costs


def reshaped(closed: Costs, places: Costs, orders: Sequence[Paths], most_added: float) -> Paths:
    """By simulated annealing, from the best of some orders of n rows.

    `closed` has the costs of the transitions, with silence as row n. `places[place, row]` is added.
    No move is tried whose new transitions cost `most_added` more than the old.
    """
    rng, count = np.random.default_rng(0), len(places)
    paths = np.pad(orders, ((0, 0), (1, 1)), constant_values=count)
    best, least = paths[0], np.inf
    for heat in np.geomspace(*_HEAT, min(_MOST_ROUNDS, _ROUNDS_TIMES_TRACKS // count)):
        totals = closed[paths[:, :-1], paths[:, 1:]].sum(axis=1)
        totals += places[np.arange(count), paths[:, 1:-1]].sum(axis=1)
        if totals.min() < least:
            best, least = paths[totals.argmin()], totals.min()
        path = paths[(totals - heat * rng.gumbel(size=len(totals))).argmin()]
        paths = _variants(closed, path, most_added, rng)
    return np.asarray(best[1:-1])


def _variants(closed: Costs, path: Paths, most_added: float, rng: np.random.Generator) -> Paths:
    """The path, and some with two neighbouring stretches swapped, or one stretch turned round."""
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
