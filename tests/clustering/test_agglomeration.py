import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from indexer.clustering.agglomeration import agglomerate
from tests.clustering.made_up import groups


def scattered(seed, count=40):
    random = np.random.default_rng(seed)
    return random.normal(size=(6, 3))[random.integers(0, 6, count)] + random.normal(
        0, 0.2, (count, 3)
    )


def cluster(points, sizes=None, *, limit=24, count=None):
    distances = squareform(pdist(points))
    sizes = np.ones(len(points), int) if sizes is None else sizes
    return agglomerate(distances, np.exp(-distances), sizes, limit=limit, count=count)


def scipy_cut(points, count):
    return fcluster(linkage(points, "average"), count, "maxclust")


@pytest.mark.parametrize("seed", range(3))
def test_every_cut_is_that_of_average_linkage(seed):
    points = scattered(seed)
    for count in range(1, len(points)):
        assert groups(cluster(points, count=count)) == groups(scipy_cut(points, count))


@pytest.mark.parametrize("limit", [3, 24])
@pytest.mark.parametrize("seed", range(3))
def test_the_count_is_the_least_of_equation_8(seed, limit):
    points = scattered(seed)
    similarities = np.exp(-squareform(pdist(points)))

    def estimated_rand(count):
        labels = scipy_cut(points, count)
        together = labels[:, None] == labels
        return (np.bincount(labels) ** 2).sum() - 2 * similarities[together].sum()

    assert cluster(points, limit=limit).max() + 1 == min(range(1, limit + 1), key=estimated_rand)


@pytest.mark.parametrize("count", [None, 3, 9])
def test_an_item_of_some_size_acts_as_that_many_copies(count):
    points, sizes = scattered(7), np.random.default_rng(7).integers(1, 9, 40)
    copied = cluster(np.repeat(points, sizes, axis=0), count=count)
    assert groups(np.repeat(cluster(points, sizes, count=count), sizes)) == groups(copied)


def test_ties_everywhere_and_too_few_items():
    assert cluster(np.eye(30), count=4).max() == 3
    assert cluster(np.zeros((1, 3)), count=4).tolist() == [0]
