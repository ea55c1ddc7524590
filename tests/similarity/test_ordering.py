from itertools import permutations

import numpy as np
import pytest

from indexer.records.choices import EnergyCurve
from indexer.similarity.energy_curves import Shape
from indexer.similarity.ordering import best_order, fewest_clashes, transition_costs
from indexer.similarity.transitions import transitions_of
from indexer.theory.keys import KEYS
from tests.similarity.mixing import along, points


def at_random(count, rng):
    keys = rng.integers(24, size=(2, count))
    return transitions_of(points(*keys, rng.uniform(110, 135, count), rng.random(count)), 0.06)


def with_a_smooth_order(count, rng):
    """A walk round the wheel, shuffled. One track in five ends in another key than it began."""
    key, tempo, rows = KEYS[0], 120.0, []
    for _ in range(count):
        closing = KEYS[rng.integers(24)] if rng.random() < 0.2 else key
        rows.append((key.index, closing.index, tempo))
        key, tempo = closing.compatible[rng.integers(4)], tempo * rng.uniform(0.95, 1.05)
    return transitions_of(points(*zip(*rows, strict=True))[rng.permutation(count)], 0.06)


@pytest.mark.parametrize("count", range(1, 9))
@pytest.mark.parametrize("ends", [(None, None), (0, None), (None, 0), (1, 0)])
def test_a_small_set_gets_the_best_of_all_orders(count, ends):
    first, last = (end if count > 1 else None for end in ends)
    found = at_random(count, np.random.default_rng(count))
    costs, every = transition_costs(found), np.array([*permutations(range(count))])
    every = every[(every[:, 0] == first) | (first is None)]
    every = every[(every[:, -1] == last) | (last is None)]
    order = best_order(costs, first, last)
    assert order in every.tolist()
    assert along(costs, order).sum() == pytest.approx(along(costs, every.T).sum(0).min(), abs=1e-6)
    fewest = along(found.clashes, every.T).sum(0).min()
    assert along(found.clashes, order).sum() == fewest == fewest_clashes(found.clashes, first, last)


def test_twelve_tracks_get_the_order_that_an_exhaustive_search_finds():
    costs = transition_costs(at_random(12, np.random.default_rng(0)))
    order = best_order(costs)
    total, into = along(costs, order).sum(), (costs + np.diag([np.inf] * 12)).min(axis=0)

    def is_beaten(row, left, spent):
        if spent + sum(into[each] for each in left) >= total - 1e-6:
            return False
        return not left or any(is_beaten(n, left - {n}, spent + costs[row, n]) for n in left)

    assert sorted(order) == [*range(12)]
    assert not any(is_beaten(row, {*range(12)} - {row}, 0) for row in range(12))


@pytest.mark.parametrize("count", [13, 25, 60, 200])
def test_a_large_set_has_no_clash_if_it_need_not(count):
    found = with_a_smooth_order(count, np.random.default_rng(count))
    order = best_order(transition_costs(found))
    assert sorted(order) == [*range(count)]
    assert not along(found.clashes, order).any()
    assert fewest_clashes(found.clashes, order[0], order[-1]) == 0


def test_a_large_set_keeps_its_ends():
    order = best_order(transition_costs(at_random(40, np.random.default_rng(0))), 7, 3)
    assert (order[0], order[-1], sorted(order)) == (7, 3, [*range(40)])


@pytest.mark.parametrize("ends", [(None, None), (0, 1)])
def test_the_bound_on_clashes_is_never_too_high_and_is_often_met(ends, monkeypatch):
    tables = [at_random(11, np.random.default_rng(seed)).clashes for seed in range(30)]
    exact = np.array([fewest_clashes(each, *ends) for each in tables])
    monkeypatch.setattr("indexer.similarity.ordering.EXACT", 0)
    bounds = np.array([fewest_clashes(each, *ends) for each in tables])
    assert (bounds <= exact).all()
    assert (bounds == exact).mean() > 0.5


@pytest.mark.parametrize("count", [10, 30])
def test_a_curve_shapes_an_order_without_a_clash_or_a_change_of_ends(count):
    rng = np.random.default_rng(count)
    keys, energies = rng.choice([0, 7, 21], count), rng.integers(1, 11, count)
    keys[:2], energies[:2] = 0, (1, 10)
    found = transitions_of(points(keys, keys, [120] * count, energies=energies), 0.06)
    places = Shape.over(EnergyCurve.RISING, energies).costs(np.linspace(0, 1, count))
    order = best_order(transition_costs(found), 0, 1, places)
    assert (order[0], order[-1], sorted(order)) == (0, 1, [*range(count)])
    assert not along(found.clashes, order).any()
    assert np.corrcoef(energies[order], np.arange(count))[0, 1] > 0.85
