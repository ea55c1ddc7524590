"""The usual accuracy scores for a key detector and for a ranking. Each runs from 0 to 1."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from indexer.theory.keys import FIFTH, Key, Relation

_CREDIT = {Relation.SAME: 1.0, Relation.RELATIVE: 0.3, Relation.PARALLEL: 0.2}


@dataclass(frozen=True, slots=True)
class KeyScore:
    exact: float
    weighted: float
    signature: float
    no_key: float


@dataclass(frozen=True, slots=True)
class RankingScore:
    queries: int
    first_right: float
    mean_average_precision: float
    chance_first_right: float
    chance_mean_average_precision: float


def key_credit(truth: Key, found: Key | None) -> float:
    """MIREX's weights, as in mir_eval by default: only the fifth above earns half."""
    if found == truth.transposed(FIFTH):
        return 0.5
    return _CREDIT.get(truth.relation_to(found), 0.0) if found else 0.0


def score_keys(truths: Sequence[Key], found: Sequence[Key | None]) -> KeyScore:
    pairs = [*zip(truths, found, strict=True)]
    return KeyScore(
        exact=fmean(truth == key for truth, key in pairs),
        weighted=fmean(key_credit(truth, key) for truth, key in pairs),
        signature=fmean(
            key is not None and key.signature == truth.signature for truth, key in pairs
        ),
        no_key=fmean(key is None for key in found),
    )


def score_rankings(rankings: Mapping[int, Sequence[int]], works: Mapping[int, str]) -> RankingScore:
    """Each track whose work has another version is a query. Versions left unranked earn nothing."""
    sizes = Counter(works.values())
    others = len(works) - 1
    harmonic = sum(1 / rank for rank in range(1, others + 1))
    rows = []
    for query, work in works.items():
        if versions := sizes[work] - 1:
            answers = enumerate(rankings.get(query, ()), start=1)
            ranks = [rank for rank, answer in answers if works[answer] == work]
            precision = sum(hits / rank for hits, rank in enumerate(ranks, start=1)) / versions
            # The expected average precision of a random order.
            chance = (harmonic + (versions - 1) * (others - harmonic) / max(others - 1, 1)) / others
            rows.append((ranks[:1] == [1], precision, versions / others, chance))
    return RankingScore(len(rows), *map(fmean, zip(*rows, strict=True)))
