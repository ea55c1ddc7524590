from itertools import permutations

import numpy as np
import pytest

from indexer.similarity.ordering import best_order, transition_costs
from indexer.similarity.picking import pick, shortlist
from indexer.similarity.transitions import (
    NO_KEY,
    MixPoints,
    clashes,
    transition_reason,
    transition_scores,
)
from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key


def tracks_of(*described):
    keys = np.array([parse_key(key).index if key else NO_KEY for key, _ in described])
    return MixPoints(keys, keys, np.array([tempo for _, tempo in described], float))


def at_random(count, rng):
    return MixPoints(*rng.integers(24, size=(2, count)), rng.uniform(110, 135, count))


def with_a_smooth_order(count, rng):
    """A walk round the wheel, shuffled. One track in five ends in another key than it began."""
    key, tempo, rows = KEYS[0], 120.0, []
    for _ in range(count):
        closing = KEYS[rng.integers(24)] if rng.random() < 0.2 else key
        rows.append((key.index, closing.index, tempo))
        key, tempo = closing.compatible[rng.integers(4)], tempo * rng.uniform(0.95, 1.05)
    return MixPoints(*map(np.array, zip(*rows, strict=True)))[rng.permutation(count)]


def along(table, order):
    return table[order[:-1], order[1:]]


def test_a_move_clashes_exactly_where_the_wheel_or_the_tolerance_says():
    every = np.arange(24)
    found = clashes(transition_scores(MixPoints(every, every, np.full(24, 120.0)), 0.06))
    assert found.tolist() == [[b not in a.compatible for b in KEYS] for a in KEYS]
    tempos = (100, 106, 106.1, 94, 93.9, 212, 47, 150, 400, 0)
    scores = transition_scores(tracks_of(("8A", 100), *(("9A", tempo) for tempo in tempos)), 0.06)
    bad = [tempo for tempo, clash in zip(tempos, clashes(scores[0, 1:]), strict=True) if clash]
    assert bad == [106.1, 93.9, 150, 400]


@pytest.mark.parametrize(
    ("following", "reason"),
    [
        (("9A", 126), "8A to 9A, a fifth up; 124 to 126 BPM"),
        (("8B", 62.5), "8A to 8B, the relative major; 124 to 62.5 BPM in half time"),
        (("10A", 0), "key clash: 8A to 10A, a whole tone up; no tempo to match"),
        (("2A", 150), "key and tempo clash: 8A to 2A, far apart; 124 to 150 BPM, 21% apart"),
        ((None, 124), "no key to match; 124 to 124 BPM"),
    ],
)
def test_reasons(following, reason):
    assert transition_reason(tracks_of(("8A", 124), following), 0, 1, 0.06) == reason


@pytest.mark.parametrize("count", range(1, 9))
@pytest.mark.parametrize("ends", [(None, None), (0, None), (None, 0), (1, 0)])
def test_a_small_set_gets_the_best_of_all_orders(count, ends):
    first, last = (end if count > 1 else None for end in ends)
    scores = transition_scores(at_random(count, np.random.default_rng(count)), 0.06)
    costs, every = transition_costs(scores), np.array([*permutations(range(count))])
    every = every[(every[:, 0] == first) | (first is None)]
    every = every[(every[:, -1] == last) | (last is None)]
    order = best_order(costs, first, last)
    assert order in every.tolist()
    assert along(costs, order).sum() == pytest.approx(along(costs, every.T).sum(0).min(), abs=1e-6)
    assert clashes(along(scores, order)).sum() == clashes(along(scores, every.T)).sum(0).min()


def test_twelve_tracks_get_the_order_that_an_exhaustive_search_finds():
    costs = transition_costs(transition_scores(at_random(12, np.random.default_rng(0)), 0.06))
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
    scores = transition_scores(with_a_smooth_order(count, np.random.default_rng(count)), 0.06)
    order = best_order(transition_costs(scores))
    assert sorted(order) == [*range(count)]
    assert not clashes(along(scores, order)).any()


def test_a_large_set_keeps_its_ends():
    order = best_order(
        transition_costs(transition_scores(at_random(40, np.random.default_rng(0)), 0.06)), 7, 3
    )
    assert (order[0], order[-1], sorted(order)) == (7, 3, [*range(40)])


def test_a_picked_set_travels_reaches_its_last_track_and_has_no_group_twice():
    keys = np.arange(480) % 24
    pool = MixPoints(keys, keys, np.random.default_rng(0).uniform(100, 140, 480))
    scores, groups = transition_scores(pool, 0.06), np.arange(480) // 3
    rows = pick(transition_costs(scores), keys, groups, np.zeros(480), 12, first=0, last=6)
    assert (len(set(groups[rows])), rows[0], rows[-1]) == (12, 0, 6)  # C major to F# major
    assert not clashes(along(scores, rows)).any()
    free = pick(transition_costs(scores), keys, groups, np.zeros(480), 12)
    assert len(set(keys[free])) >= 5


def test_the_shortlist_keeps_the_rare_keys_and_the_surest_of_the_common():
    keys = np.array([0] * 100 + [5, 9])
    doubt = np.linspace(0.3, 0, 102)
    assert shortlist(MixPoints(keys, keys, np.full(102, 120.0)), doubt, 4).tolist() == [
        98,
        99,
        100,
        101,
    ]
