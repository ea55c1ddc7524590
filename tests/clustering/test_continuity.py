import numpy as np
import pytest

from indexer.clustering.continuity import (
    Changes,
    Succession,
    allowed_moves,
    continue_clustering,
    describe_changes,
)
from indexer.clustering.key import KeySpace
from indexer.clustering.profile import ProfileSpace
from indexer.clustering.space import Partition
from indexer.theory.keys import KEYS
from tests.clustering.made_up import groups, probabilities


def follow(space, previous, size, *, count=None, moves=None):
    labels = np.pad(np.array(previous, int), (0, size - len(previous)), constant_values=-1)
    next_id = 100 if len(previous) else 1
    return continue_clustering(
        space, Partition(labels), count=count, moves=moves, next_id=next_id
    ).labels


def in_keys(*indices):
    return KeySpace.of_keys(np.array([probabilities(KEYS[index]) for index in indices]))


def test_first_ids_go_by_size():
    assert follow(in_keys(0, 5, 5, 5, 9, 9), [], 6).tolist() == [3, 1, 1, 1, 2, 2]


def test_ids_follow_their_tracks_and_a_new_key_gets_a_new_one():
    assert follow(in_keys(0, 0, 5, 5, 9, 0), [8, 8, 3, 3], 6).tolist() == [8, 8, 3, 3, 100, 8]


def test_a_cluster_that_is_mostly_something_else_gets_a_new_id():
    assert set(follow(in_keys(0, 2, 4, 6, 8), [1, 2, 3, 4, 5], 5, count=1)) == {100}


@pytest.mark.parametrize("count", [None, 10])
@pytest.mark.parametrize("seed", range(4))
def test_growth_by_a_tenth_moves_few_tracks_even_where_there_is_no_structure(seed, count):
    noise = np.random.default_rng(seed).dirichlet([2] * 12, 220).astype(np.float32)
    before = follow(ProfileSpace(noise[:200]), [], 200, count=count)
    grown = ProfileSpace(noise)
    free = follow(grown, before, 220, count=count)
    held = follow(grown, before, 220, count=count, moves=allowed_moves(200, 20))
    assert groups(free) == groups(grown.partition(count).labels)
    assert np.mean(free[:200] == before) < 0.95 < np.mean(held[:200] == before)
    assert len(set(held)) == count if count else len(set(held)) <= 24
    assert held.min() > 0


def test_the_limit_on_moves_never_leaves_two_keys_together():
    space = in_keys(*range(23), 0, 23)
    labels = follow(space, range(1, 25), 25, moves=0)
    assert groups(labels) == groups(space.classes)


def test_changes():
    before = np.array([1, 1, 1, 2, 3, 3, 3, 3, 3, -1, -1])
    after = np.array([1, 1, 1, 1, 3, 3, 3, 7, 7, 8, 1])
    assert describe_changes(before, after, {1, 2, 3, 4}) == Changes(
        new=(8,), merged=(Succession(2, 1),), split=(Succession(3, 7),), gone=(4,), added=2, moved=3
    )
    assert describe_changes(after, after, {1, 3, 7, 8}) == Changes()
