"""The framework of Liu et al. (2008): merge bottom-up, and cut at the least estimated Rand index.

An item may stand for several tracks. That is how identical tracks stay together, and how a large
library fits in a small matrix.
"""

from dataclasses import dataclass

import numpy as np

from indexer.clustering.space import Floats, Integers


@dataclass(frozen=True, slots=True)
class _Merge:
    kept: int
    absorbed: int
    distance: float
    rand_change: float


def agglomerate(
    distances: Floats, similarities: Floats, sizes: Integers, *, limit: int, count: int | None
) -> Integers:
    """Labels from 0, shape (n,), for n items of `sizes` tracks each, by average linkage.

    Both matrices, shape (n, n), hold means over pairs of tracks. A similarity is the paper's S:
    the chance that two tracks belong together. There are `count` clusters if that many items
    exist; without it, the number up to `limit` that has the least estimated Rand index.
    """
    items = len(sizes)
    merges = _merges(distances, similarities, sizes)
    if count is None:
        # Equation 8, less its constant terms, after 0, 1, 2... merges.
        rand = np.cumsum([0.0, *(merge.rand_change for merge in merges)])
        fewest_merges = max(items - limit, 0)
        count = items - fewest_merges - int(rand[fewest_merges:].argmin())
    labels = np.arange(items)
    for merge in merges[: max(items - count, 0)]:
        labels[labels == merge.absorbed] = merge.kept
    return np.unique(labels, return_inverse=True)[1]


def _merges(distances: Floats, similarities: Floats, sizes: Integers) -> list[_Merge]:
    """The whole tree, closest pair first, in quadratic time by a chain of nearest neighbours.

    SciPy's `linkage` takes no sizes.
    """
    # Rounding can leave a matrix product lopsided, and then the chain may run in a circle.
    distance = np.maximum(distances, distances.T, dtype=np.float64)
    np.fill_diagonal(distance, np.inf)
    similarity = similarities.astype(np.float64)
    size = sizes.astype(np.float64)
    height = np.zeros(len(size))
    merges: list[_Merge] = []
    chain: list[int] = []
    while len(merges) < len(size) - 1:
        chain = chain or [0]
        row = distance[chain[-1]]
        nearest = int(row.argmin())
        if len(chain) == 1 or row[nearest] < row[chain[-2]]:
            chain.append(nearest)
            continue
        a, b = sorted((chain.pop(), chain.pop()))
        # Nor may rounding sort a merge before those that made its parts.
        height[a] = max(distance[a, b], height[a], height[b])
        rand_change = 2 * size[a] * size[b] * (1 - 2 * similarity[a, b])
        merges.append(_Merge(a, b, height[a], rand_change))
        for means in (distance, similarity):
            means[a] = means[:, a] = (size[a] * means[a] + size[b] * means[b]) / (size[a] + size[b])
        distance[b] = distance[:, b] = np.inf
        size[a] += size[b]
    return sorted(merges, key=lambda merge: merge.distance)
