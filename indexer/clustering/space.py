"""What every clustering method offers, so that the rest need not know which is in use.

Tracks are rows, numbered from 0. No method's result depends on the order of the rows.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Integers = NDArray[np.int64]

UNPLACED = -1


@dataclass(frozen=True, slots=True, eq=False)
class Partition:
    labels: Integers
    """Shape (n,): each track's cluster, any number from 0 up, or `UNPLACED`."""
    exemplars: tuple[int, ...] = ()
    """Tracks that stand for their clusters, for a method that has no mean. Earlier ones win."""

    def members(self) -> dict[int, Integers]:
        """The rows of each cluster, in the order of the labels."""
        order = np.argsort(self.labels, kind="stable")
        labels, starts = np.unique(self.labels[order], return_index=True)
        groups = zip(labels.tolist(), np.split(order, starts)[1:], strict=True)
        return {label: rows for label, rows in groups if label != UNPLACED}


class Space(Protocol):
    """One or more tracks under one measure of similarity."""

    def partition(self, count: int | None) -> Partition:
        """Cluster every track, into at most `count` clusters or as many as the method sees fit."""

    def nearest(self, rows: Integers, partition: Partition) -> Integers:
        """The label of the cluster that suits each of these tracks best."""

    def fit(self, partition: Partition) -> Floats:
        """How like its own cluster's center each track is, shape (n,), from 0 to 1."""

    def mixes(self, partition: Partition) -> bool:
        """Whether a cluster holds tracks that are known to belong apart."""

    def surplus(self, partition: Partition) -> list[int]:
        """The clusters that the method would make only if given a count. One always remains."""


def group_means(values: Floats, groups: list[Integers]) -> Floats:
    """The mean, shape (len(groups), d), of each group of rows of `values`, shape (n, d)."""
    return np.array([values[rows].mean(axis=0, dtype=np.float64) for rows in groups], np.float32)


def contingency(first: Integers, second: Integers) -> tuple[Integers, Integers, Integers]:
    """The m and k distinct labels of two labellings, and the count of each pair, shape (m, k)."""
    from scipy.sparse import coo_array  # `scipy.stats.contingency` is far slower to import

    (rows, in_row), (columns, in_column) = (
        np.unique(each, return_inverse=True) for each in (first, second)
    )
    return rows, columns, coo_array((np.ones_like(in_row), (in_row, in_column))).toarray()


@dataclass(frozen=True, slots=True, eq=False)
class DistinctTracks:
    """The m tracks that differ, sorted by their features."""

    rows: Integers
    """Shape (m,): the first row that holds each."""
    copies: Integers
    """Shape (m,): how many rows hold each."""
    index: Integers
    """Shape (n,): which of them each row holds."""

    def sample(self, most: int) -> Integers:
        """Up to `most` of the m, at even steps, and so of every kind that the library holds."""
        taken = min(most, len(self.rows))
        return np.arange(taken) * len(self.rows) // taken


def distinct_tracks(features: Floats) -> DistinctTracks:
    _, rows, index, copies = np.unique(
        features, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    return DistinctTracks(rows, copies, index.ravel())
