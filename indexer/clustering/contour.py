"""Clusters of chroma contours: the k-medians of Ahonen (2012), on compression distances."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import UNPLACED, Floats, Integers, Partition, distinct_tracks
from indexer.features.contour import contour, cross_contour
from indexer.progress import Progress, no_progress
from indexer.similarity.contour import compressed_size, compression_distances

Frames = NDArray[np.uint8]

EXACT_LIMIT = 500  # tracks; four times the paper's largest set, and some seconds for each round

_MOST_CLUSTERS = 12  # the paper's largest k. Every cluster costs one more pass over the library.
_ROUNDS = 10  # the paper's median minimises nothing, so the rounds need not settle
_BATCH = 256  # tracks whose frames are in memory at once


class ContourSpace:
    """Tracks as chroma frames, which `read_frames` fetches for a batch of rows at a time.

    The chroma summaries, shape (n, 12), serve only to sort the tracks and to recognise copies.
    Beyond `exact_limit` tracks, medians come from a sample. `cross` chooses between the paper's two
    representations. `progress` is told the tracks done and the tracks in all, for each pass.
    """

    def __init__(
        self,
        summaries: Floats,
        read_frames: Callable[[Integers], Sequence[Frames]],
        progress: Progress = no_progress,
        *,
        cross: bool = False,
        seed: int = 0,
        exact_limit: int = EXACT_LIMIT,
    ) -> None:
        self._summaries = summaries
        self._read_frames = read_frames
        self._progress = progress
        self._cross = cross
        self._seed = seed
        self._exact_limit = exact_limit
        self._distinct = distinct_tracks(summaries)
        self._contours: dict[int, str] = {}
        self._to_median: dict[int, Floats] = {}

    def partition(self, count: int | None) -> Partition:
        """The paper is given its k. Our default is the usual guess, the square root of n / 2."""
        count = count or min(math.ceil(math.sqrt(len(self._distinct.rows) / 2)), _MOST_CLUSTERS)
        sample = self._distinct.rows[self._distinct.sample(max(self._exact_limit, count))]
        random = np.random.default_rng(self._seed)
        medians = random.choice(sample, min(count, len(sample)), replace=False).tolist()
        costs: dict[tuple[int, ...], float] = {}
        while tuple(medians) not in costs and len(costs) < _ROUNDS:
            distances = self._distances(sample, medians)
            costs[tuple(medians)] = float(distances.min(axis=1).sum())
            groups = Partition(distances.argmin(axis=1)).members().values()
            medians = [self._median(sample[group]) for group in groups]
        best = min(costs, key=costs.__getitem__)
        labels = self._distances(np.arange(len(self._summaries)), best).argmin(axis=1)
        return Partition(labels, best)

    def nearest(self, rows: Integers, partition: Partition) -> Integers:
        medians = self._medians(partition)
        closest = self._distances(rows, list(medians.values())).argmin(axis=1)
        return np.asarray(np.take(list(medians), closest))

    def fit(self, partition: Partition) -> Floats:
        """One minus the distance to the median."""
        fits = np.zeros(len(self._summaries), np.float32)
        medians = self._medians(partition)
        for label, members in partition.members().items():
            fits[members] = 1 - self._distances(members, [medians[label]])[:, 0]
        return np.maximum(fits, 0)

    def mixes(self, partition: Partition) -> bool:
        """This method knows of no tracks that must be kept apart."""
        return False

    def surplus(self, partition: Partition) -> list[int]:
        return []

    def _medians(self, partition: Partition) -> dict[int, int]:
        """Each cluster's exemplar, or a new median where that track has gone."""
        medians = {int(partition.labels[row]): row for row in reversed(partition.exemplars)}
        medians.pop(UNPLACED, None)
        for label, members in partition.members().items():
            if label not in medians:
                distinct = distinct_tracks(self._summaries[members])
                medians[label] = self._median(members[distinct.rows[distinct.sample(_BATCH)]])
        return dict(sorted(medians.items()))

    def _median(self, rows: Integers) -> int:
        """The middle one when the contours are sorted by length, then alphabetically."""
        unread = [row for row in rows.tolist() if row not in self._contours]
        for row, frames in zip(unread, self._frames(unread), strict=True):
            self._contours[row] = contour(frames)
        ordered = sorted(rows.tolist(), key=lambda r: (len(self._contours[r]), self._contours[r]))
        return int(ordered[len(ordered) // 2])

    def _distances(self, rows: Integers, medians: Sequence[int]) -> Floats:
        """Shape (len(rows), len(medians)). No pair is compressed twice, nor are copies."""
        originals = self._distinct.rows[self._distinct.index]
        rows, medians = originals[rows], originals[list(medians)].tolist()
        for median in medians:
            if median not in self._to_median:
                self._to_median[median] = np.full(len(originals), np.nan, np.float32)
                # A real compressor would put a string at a small distance from itself.
                self._to_median[median][median] = 0
        lacking = {median: np.isnan(self._to_median[median][rows]) for median in medians}
        if targets := [median for median, gaps in lacking.items() if gaps.any()]:
            self._measure(np.unique(rows[np.any(list(lacking.values()), axis=0)]), targets)
        return np.column_stack([self._to_median[median][rows] for median in medians])

    def _measure(self, rows: Integers, medians: list[int]) -> None:
        compare = self._comparer(self._frames(medians))
        # bzip2 does nearly all the work, and lets other threads run meanwhile.
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for start in range(0, len(rows), _BATCH):
                batch = rows[start : start + _BATCH]
                found = np.array(list(pool.map(compare, self._read_frames(batch))))
                # Only the median itself may be at no distance, so that it stays in its cluster.
                found = np.maximum(found, 1e-3)
                for median, column in zip(medians, found.T, strict=True):
                    self._to_median[median][batch] = np.where(batch == median, 0, column)
                self._progress(start + len(batch), len(rows))

    def _comparer(self, targets: Sequence[Frames]) -> Callable[[Frames], Floats]:
        """The function that gives a track's distance to each of the targets."""
        if self._cross:
            return lambda query: compression_distances(
                contour(query), [cross_contour(target, query) for target in targets]
            )
        contours = [contour(target) for target in targets]
        sizes = [compressed_size(each) for each in contours]
        return lambda query: compression_distances(contour(query), contours, sizes)

    def _frames(self, rows: Sequence[int]) -> Sequence[Frames]:
        return self._read_frames(np.array(rows)) if rows else []
