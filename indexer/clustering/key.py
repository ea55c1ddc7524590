"""Clusters of keys or of signatures: one for each, or any other count by Liu's framework.

The dot product of two tracks' key probabilities is the chance that they share a key, which is the
paper's S. Its mean over all pairs from two groups is the dot product of the groups' means, so
agglomeration can start from groups of like tracks, and its cost is linear in the library.
"""

import numpy as np

from indexer.clustering.agglomeration import agglomerate
from indexer.clustering.space import UNPLACED, Floats, Integers, Partition, group_means
from indexer.theory.keys import KEYS

# A runner-up at least this likely, next to the winner, sets a track apart from the clear cases.
# On the McGill Billboard songs this is as pure as starting from single tracks.
_LIKELY_RUNNER_UP = 0.25

_SIGNATURES = np.array([key.signature for key in KEYS])


class KeySpace:
    """Tracks as probabilities of c classes, shape (n, c), each with the class it is listed as."""

    def __init__(self, probabilities: Floats, classes: Integers) -> None:
        self._probabilities = probabilities
        self.classes = classes
        self._width = probabilities.shape[1]
        rows = np.arange(len(classes))
        self._confidences = probabilities[rows, classes]
        others = probabilities.copy()
        others[rows, classes] = 0
        in_doubt = others.max(axis=1) > _LIKELY_RUNNER_UP * self._confidences
        self.runners_up: Integers = np.where(in_doubt, others.argmax(axis=1), classes)
        """The class that each track may be instead, or its own if there is little doubt."""
        self._kinds = classes * self._width + self.runners_up

    @classmethod
    def of_keys(cls, probabilities: Floats, keys: Integers | None = None) -> "KeySpace":
        """`probabilities` has shape (n, 24), in the order of `KEYS`.

        `keys` are those that the tracks are listed in; by default, the likeliest.
        """
        return cls(probabilities, probabilities.argmax(axis=1) if keys is None else keys)

    @classmethod
    def of_signatures(cls, probabilities: Floats, keys: Integers | None = None) -> "KeySpace":
        """The same with relative keys as one class, numbered by the major key's tonic."""
        folded = probabilities @ np.eye(12, dtype=np.float32)[_SIGNATURES]
        return cls(folded, _SIGNATURES[probabilities.argmax(axis=1) if keys is None else keys])

    def partition(self, count: int | None) -> Partition:
        if count is None:
            return Partition(np.unique(self.classes, return_inverse=True)[1])
        groups = self._groups(count)
        means = group_means(self._probabilities, groups)
        similarities = means @ means.T
        classes = self.classes[[rows[0] for rows in groups]]
        # Groups of one class merge first, so that each track is in a cluster of its listed key.
        distances = 1 - similarities + (classes[:, None] != classes)
        sizes = np.array([len(rows) for rows in groups])
        merged = agglomerate(distances, similarities, sizes, limit=self._width, count=count)
        labels = np.empty(len(self.classes), np.int64)
        labels[np.concatenate(groups)] = np.repeat(merged, sizes)
        return Partition(labels)

    def nearest(self, rows: Integers, partition: Partition) -> Integers:
        """It prefers a cluster with the same class and runner-up, then one with the same class."""
        members = partition.members()
        means = group_means(self._probabilities, list(members.values()))
        best, labels = np.full(len(rows), -1.0), np.empty(len(rows), np.int64)
        probabilities = self._probabilities[rows]
        for (label, group), mean in zip(members.items(), means, strict=True):
            score = probabilities @ mean
            score += np.isin(self.classes[rows], self.classes[group])
            score += np.isin(self._kinds[rows], self._kinds[group])
            labels[score > best] = label
            best = np.maximum(best, score)
        return labels

    def fit(self, partition: Partition) -> Floats:
        """The chance that the track shares its class with one drawn from its cluster."""
        fits = np.zeros(len(self.classes), np.float32)
        for members in partition.members().values():
            mean = group_means(self._probabilities, [members])[0]
            fits[members] = (self._probabilities[members] * mean).sum(axis=1)
        return np.minimum(fits, 1)

    def mixes(self, partition: Partition) -> bool:
        return any(np.ptp(self.classes[rows]) for rows in partition.members().values())

    def surplus(self, partition: Partition) -> list[int]:
        """The clusters that hold no class's surest track, such as "C major, perhaps G major".

        Release 1.0 made those even without `-k`.
        """
        placed = np.flatnonzero(partition.labels != UNPLACED)
        by_doubt = placed[np.argsort(-self._confidences[placed], kind="stable")]
        surest = by_doubt[np.unique(self.classes[by_doubt], return_index=True)[1]]
        return sorted(partition.members().keys() - set(partition.labels[surest].tolist()))

    def _groups(self, fewest: int) -> list[Integers]:
        """The rows of each pair of class and runner-up, split by confidence if more are needed."""
        groups = list(Partition(self._kinds).members().values())
        while len(groups) < fewest:
            spreads = [len(rows) * np.ptp(self._confidences[rows]) for rows in groups]
            if not max(spreads):
                break
            rows = groups.pop(int(np.argmax(spreads)))
            levels = np.unique(self._confidences[rows])
            is_surer = self._confidences[rows] >= levels[len(levels) // 2]
            groups += [rows[is_surer], rows[~is_surer]]
        return groups
