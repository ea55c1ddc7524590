"""How well clusters agree with known classes, such as keys or works, in the papers' own terms."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import Integers, contingency

_SHUFFLES = 200  # puts the standard error of a chance figure near 0.2 points on 100 tracks


@dataclass(frozen=True, slots=True)
class Agreement:
    """Each figure lies between 0 and 1."""

    purity: float
    """Liu's equation 4, over the number of tracks: the chance that a track shares its class with
    one drawn from its cluster."""
    rand_index: float
    """Liu's equation 6: the share of pairs wrongly joined or parted. Lower is better."""
    majority_purity: float
    """Ahonen's: the share of a cluster's largest class, averaged over the clusters."""


@dataclass(frozen=True, slots=True)
class ClusterScore:
    clusters: int
    measured: Agreement
    chance: Agreement
    """The mean when the tracks are dealt at random into clusters of the same sizes."""


def score_clusters(clusters: Sequence[Hashable], classes: Sequence[Hashable]) -> ClusterScore:
    """Score the cluster of each of one or more tracks against its true class.

    Tracks whose cluster is None count as one more cluster, so leaving tracks out gains nothing.
    """
    found, truth = _numbered(clusters), _numbered(classes)
    random = np.random.default_rng(0)
    shuffled = [_figures(found, random.permutation(truth)) for _ in range(_SHUFFLES)]
    return ClusterScore(
        clusters=int(found.max()) + 1,
        measured=Agreement(*_figures(found, truth).tolist()),
        chance=Agreement(*np.mean(shuffled, axis=0).tolist()),
    )


def _numbered(values: Sequence[Hashable]) -> Integers:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values])


def _figures(found: Integers, truth: Integers) -> NDArray[np.float64]:
    table = contingency(found, truth)[2]
    sizes, agreeing = table.sum(axis=1), (table**2).sum(axis=1)
    pairs = (sizes**2).sum() + (table.sum(axis=0) ** 2).sum()
    purity = (agreeing / sizes).sum() / len(found)
    return np.array([purity, 1 - 2 * agreeing.sum() / pairs, (table.max(axis=1) / sizes).mean()])
