"""Clusters of harmonic style: Ward's linkage on a sample, refined by k-means on every track.

Ward's tree needs no random start, so the same music always gives the same clusters.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import (
    UNPLACED,
    Floats,
    Integers,
    Partition,
    distinct_tracks,
    group_means,
)

SMALLEST = 4  # tracks in a cluster; of fewer, no label could say what they have in common
_SAMPLE = 2000  # tracks, whose tree and silhouettes take 50 MB and half a second
_CENTER_SAMPLE = 400  # tracks, whose mean is within a twentieth of a unit of their cluster's
_ROUNDS = 20  # of k-means, after which few tracks still move
_HALF_FIT = 7.0  # the squared distance of a typical track from the mean of its style
_CLEAR_SILHOUETTE = 0.5  # by convention; mixes of real music reach about 0.2
_MARGIN = 0.04  # of the map, at each edge


class HarmonySpace:
    """Tracks as positions on the axes of harmonic style.

    `locate` returns the positions, shape (n, d), of the given rows, or of all rows for None. So
    placing a few new tracks does not need the whole library to be measured.
    """

    def __init__(self, locate: Callable[[Integers | None], Floats]) -> None:
        self._locate = locate

    @classmethod
    def of_positions(cls, positions: Floats) -> "HarmonySpace":
        return cls(lambda rows: positions if rows is None else positions[rows])

    @cached_property
    def _positions(self) -> Floats:
        return self._locate(None)

    def partition(self, count: int | None) -> Partition:
        distinct = distinct_tracks(self._positions)
        points, copies = self._positions[distinct.rows], distinct.copies
        sample = distinct.sample(_SAMPLE)
        tree = _WardTree(points[sample], copies[sample])
        if count is None:
            groups = tree.natural_cut(len(self._positions))
        else:
            groups = tree.cut(count, SMALLEST)
            if groups.max() + 1 < count:  # the user's count comes before the least size
                groups = tree.cut(count, 1)
        labels = np.full(len(points), UNPLACED)
        labels[sample] = groups
        return Partition(_k_means(points, copies, labels)[distinct.index])

    def nearest(self, rows: Integers, partition: Partition) -> Integers:
        members = partition.members()
        samples = (group[:: -(-len(group) // _CENTER_SAMPLE)] for group in members.values())
        centers = np.array([self._locate(sample).mean(axis=0) for sample in samples])
        return np.take(list(members), _closest(self._locate(rows), centers))

    def fit(self, partition: Partition) -> Floats:
        """The fit halves with each `_HALF_FIT` of squared distance from the cluster's mean."""
        fits = np.zeros(len(self._positions), np.float32)
        for members in partition.members().values():
            offsets = self._positions[members] - group_means(self._positions, [members])
            fits[members] = np.exp2(-np.square(offsets).sum(axis=1) / _HALF_FIT)
        return fits

    def mixes(self, partition: Partition) -> bool:
        """This method knows of no tracks that must be kept apart."""
        return False

    def surplus(self, partition: Partition) -> list[int]:
        """The clusters that are too small, unless all are."""
        members = partition.members()
        small = [label for label, rows in members.items() if len(rows) < SMALLEST]
        return small if len(small) < len(members) else []


def flat_positions(positions: Floats) -> Floats:
    """Shape (n, 2), from 0 to 1: the first two principal components, each scaled to fill a map."""
    centred = positions - positions.mean(axis=0, dtype=np.float64)
    directions = np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    directions *= np.sign(directions[np.abs(directions).argmax(axis=0), (0, 1)])  # or it may flip
    flat = centred @ directions
    low, high = flat.min(axis=0), flat.max(axis=0)
    # A library of a few like tracks stays in the middle, and is not stretched to the corners.
    spans = np.maximum(high - low, 1) / (1 - 2 * _MARGIN)
    return np.asarray(0.5 + (flat - (low + high) / 2) / spans, np.float32)


class _WardTree:
    """Over distinct points, each of which stands for `copies` tracks."""

    def __init__(self, points: Floats, copies: Integers) -> None:
        from scipy.cluster.hierarchy import linkage
        from scipy.spatial.distance import pdist

        self._copies, self._distances = copies, pdist(points)
        self._tree = linkage(self._distances, "ward") if len(points) > 1 else np.empty((0, 4))
        self._tree[:, 2] = np.arange(len(self._tree))  # or tied heights would rule out some counts

    def cut(self, count: int, smallest: int) -> Integers:
        """Labels from 0 for up to `count` branches that have `smallest` tracks or more.

        It cuts the tree lower and lower until there are enough. The points of smaller branches are
        `UNPLACED`.
        """
        from scipy.cluster.hierarchy import fcluster

        points = len(self._copies)
        best = np.zeros(points, np.int64)
        for branches in range(min(count, points), min(2 * count, points) + 1):
            if best.max() + 1 in (count, points):
                break
            labels = fcluster(self._tree, branches, "maxclust")
            is_large = np.bincount(labels, self._copies) >= smallest
            if is_large.sum() > best.max() + 1:
                best = np.where(is_large, is_large.cumsum() - 1, UNPLACED)[labels]
        return best

    def natural_cut(self, tracks: int) -> Integers:
        """Cut into groups that stand clearly apart, or else into a count set by the library's size.

        Real styles mostly shade into one another. The data then favour no count, and one that was
        read from them would jump about from run to run. So each doubling of the library adds a
        cluster: there are 3 for 16 tracks, and 16 for 100,000.
        """
        from scipy.spatial.distance import squareform

        usual = max(2, round(float(np.log2(tracks))) - 1)
        distances = squareform(self._distances)
        cuts = (self.cut(count, SMALLEST) for count in range(max(2, usual // 2), 2 * usual + 1))
        clearest = max(cuts, key=lambda labels: _silhouette(distances, labels))
        is_clear = _silhouette(distances, clearest) > _CLEAR_SILHOUETTE
        return clearest if is_clear else self.cut(usual, SMALLEST)


def _silhouette(distances: NDArray[np.float64], labels: Integers) -> float:
    """Rousseeuw's: near 1 if points lie far closer to their own group than to the next.

    A point that is alone or unplaced counts 0.
    """
    members = labels[:, None] == np.arange(labels.max() + 1)
    sizes, sums = members.sum(axis=0), distances @ members
    counted = (labels != UNPLACED) & (sizes[labels] > 1) & (len(sizes) > 1)
    own = sums[counted, labels[counted]] / (sizes[labels[counted]] - 1)
    other = np.where(members, np.inf, sums / sizes)[counted].min(axis=1)
    return float(((other - own) / np.maximum(own, other)).sum() / len(labels))


def _k_means(points: Floats, copies: Integers, labels: Integers) -> Integers:
    """Place the unplaced points, then refine for as long as no cluster gets too small.

    SciPy's `kmeans2` takes no weights, and lets clusters dwindle.
    """
    count = labels.max() + 1
    centers = group_means(points, list(Partition(labels).members().values()))
    labels = np.where(labels == UNPLACED, _closest(points, centers), labels)
    sizes = np.bincount(labels, copies)
    smallest = min(SMALLEST, sizes.min())
    for _ in range(_ROUNDS):
        sums = np.column_stack([np.bincount(labels, copies * column) for column in points.T])
        moved = _closest(points, (sums / sizes[:, None]).astype(np.float32))
        sizes = np.bincount(moved, copies, count)
        if sizes.min() < smallest or np.array_equal(moved, labels):
            break
        labels = moved
    return labels


def _closest(points: Floats, centers: Floats) -> Integers:
    from scipy.cluster.vq import vq

    # In parts, because the user may have asked for hundreds of clusters.
    parts = np.array_split(points, len(points) // _SAMPLE + 1)
    return np.concatenate([vq(part, centers)[0] for part in parts]).astype(np.int64)
