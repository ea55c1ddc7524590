"""Clusters of pitch-class profiles, as Liu et al. (2008) make them."""

import numpy as np

from indexer.clustering.agglomeration import agglomerate
from indexer.clustering.space import (
    UNPLACED,
    Floats,
    Integers,
    Partition,
    distinct_tracks,
    group_means,
)
from indexer.similarity.profile import dissimilarity
from indexer.theory.keys import KEYS
from indexer.theory.spiral import center_of_effect

EXACT_LIMIT = 2000  # tracks whose matrices of all pairs take 100 MB and half a second

# The dissimilarity at which two songs of the McGill Billboard set share their key half the time.
_HALF_SIMILARITY = 0.22


class ProfileSpace:
    """Tracks as chroma summaries, shape (n, 12). Beyond `exact_limit`, a sample is clustered."""

    def __init__(self, summaries: Floats, exact_limit: int = EXACT_LIMIT) -> None:
        self._summaries = summaries
        self._exact_limit = exact_limit

    def partition(self, count: int | None) -> Partition:
        distinct = distinct_tracks(self._summaries)
        sample = distinct.sample(max(self._exact_limit, count or 0))
        summaries = self._summaries[distinct.rows[sample]]
        distances = _distances(summaries, summaries)
        labels = np.full(len(distinct.rows), UNPLACED)
        labels[sample] = agglomerate(
            distances, _similarity(distances), distinct.copies[sample], limit=len(KEYS), count=count
        )
        labels = labels[distinct.index]
        rest = np.flatnonzero(labels == UNPLACED)
        labels[rest] = self.nearest(rest, Partition(labels))
        return Partition(labels)

    def nearest(self, rows: Integers, partition: Partition) -> Integers:
        members = partition.members()
        centers = group_means(self._summaries, list(members.values()))
        # In parts, because the user may have asked for hundreds of clusters.
        parts = np.array_split(rows, len(rows) // EXACT_LIMIT + 1)
        closest = [_distances(self._summaries[part], centers).argmin(axis=1) for part in parts]
        return np.take(list(members), np.concatenate(closest))

    def fit(self, partition: Partition) -> Floats:
        fits = np.zeros(len(self._summaries), np.float32)
        for members in partition.members().values():
            center = group_means(self._summaries, [members])
            fits[members] = _similarity(_distances(self._summaries[members], center))[:, 0]
        return fits

    def mixes(self, partition: Partition) -> bool:
        """This method knows of no tracks that must be kept apart."""
        return False

    def surplus(self, partition: Partition) -> list[int]:
        return []


def _distances(first: Floats, second: Floats) -> Floats:
    return dissimilarity(first, center_of_effect(first), second, center_of_effect(second))


def _similarity(distances: Floats) -> Floats:
    """The paper's S, which it leaves open: 1 for identical tracks, falling towards 0."""
    return np.asarray(np.exp2(-distances / _HALF_SIMILARITY), np.float32)
