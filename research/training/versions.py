"""Fit the model that calls a match a version.

    python -m research.training.versions --covers FOLDER
        --unrelated billboard.npz FOLDER... --cache FOLDER

Each folder has a labels.tsv; `research/datasets/version_sets.py` says what it holds, and which part
of each set is kept out of the fit. The covers are searched whole, and again cut to clips. The
figures that are printed are cross-validated by work.
"""

import argparse
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from indexer.features.spectrum import FRAME_SECONDS
from indexer.similarity.version import Performance
from indexer.similarity.version_model import WEIGHTS_FILE, features
from research.datasets.corpus import cached, listed
from research.datasets.version_sets import Recording, read_set, search_all, split

Values = NDArray[np.float64]

FALSE_CLAIMS = 0.01  # of the queries: half of the 2% aimed at, to leave room for other music
_HARDEST = 10  # unrelated tracks a query, which are those that have a chance level of their own
_FOLDS = 5
_LARGEST = 160  # recordings of a set, since the time grows with their square
_CLIP_SECONDS = (30, 60)
# Some covers share nothing that chroma shows. This share of any matches is taken to be such, so
# that they do not bend the fit.
_HOPELESS = 0.005
_VERSION_WEIGHT, _PENALTY = 3, 0.3  # from 2 to 5, the first gave the same figures
_CLIP_WEIGHT = 0.5  # less, since a clip is cut where its pair matches best


@dataclass(frozen=True)
class Pairs:
    """One row for each query and track."""

    features: Values
    same_work: NDArray[np.bool_]
    queries: NDArray[np.intp]
    folds: NDArray[np.intp]
    sets: NDArray[np.str_]


def clips(covers: Sequence[Recording], rng: np.random.Generator) -> Iterator[Recording]:
    """Of each pair, a clip of one, and in turn the matching clip of the other or all of it."""
    for number, work in enumerate(sorted({each.work for each in covers})):
        first, second, *_ = (each for each in covers if each.work == work)
        ours, theirs = Performance(first.frames), Performance(second.frames)
        if not (passage := ours.locate(theirs, ours.match(theirs))):
            continue
        length = round(rng.uniform(*_CLIP_SECONDS) / FRAME_SECONDS)
        here, there = (round(start / FRAME_SECONDS) for start, _ in (passage.query, passage.other))
        yield replace(first, frames=first.frames[here:][:length])
        yield replace(second, frames=second.frames[there:][:length]) if number % 2 else second


def fit(pairs: Pairs, rows: NDArray[np.bool_]) -> Values:
    """The weights of a logistic regression. The last feature is the bias's."""
    values, same_work = pairs.features[rows], pairs.same_work[rows]
    worth = np.where(np.char.startswith(pairs.sets[rows], "clips"), _CLIP_WEIGHT, _VERSION_WEIGHT)
    mean, scale = values.mean(axis=0), values.std(axis=0)
    mean[-1], scale[-1] = 0, 1
    standard = (values - mean) / scale

    def loss(weights: Values) -> float:
        chance = _HOPELESS + (1 - _HOPELESS - 1e-9) * expit(standard @ weights)
        logs = np.where(same_work, worth * np.log(chance), np.log1p(-chance))
        return float(_PENALTY * weights[:-1] @ weights[:-1] - logs.sum())

    weights: Values = minimize(loss, np.zeros(values.shape[1])).x / scale
    weights[-1] -= weights @ mean
    return weights


def best_unrelated(pairs: Pairs, log_odds: Values) -> Values:
    """For each query, the highest log odds of an unrelated track."""
    best = np.full(pairs.queries.max() + 1, -np.inf)
    np.maximum.at(best, pairs.queries[~pairs.same_work], log_odds[~pairs.same_work])
    return best


def gather(sets: dict[str, list[Recording]], cache: Path) -> tuple[list[str], Pairs]:
    """The names of the features, and the pairs."""
    rows, query = [], 0
    for name, recordings in sets.items():
        works = sorted({each.work for each in recordings})
        searches = cached(
            cache / f"evidence-{name}.pickle", partial(listed, partial(search_all, recordings))
        )
        for recording, found in zip(recordings, searches, strict=True):
            strengths = {row: each.match.strength for row, each in found.items()}
            ranked = sorted(strengths, key=strengths.__getitem__, reverse=True)
            fold = works.index(recording.work) % _FOLDS
            for place, row in enumerate(ranked):
                same = recordings[row].work == recording.work
                match = found[row].match
                if match.strength and not match.loop_only and (same or place < _HARDEST):
                    named = features(found[row])
                    rows.append(([*named.values()], same, query, fold, name))
            query += 1
    return [*named], Pairs(*map(np.array, zip(*rows, strict=True)))


def report(pairs: Pairs) -> None:
    log_odds = np.zeros(len(pairs.same_work))
    for fold in range(_FOLDS):
        held = pairs.folds == fold
        log_odds[held] = pairs.features[held] @ fit(pairs, ~held)
    called = log_odds > np.quantile(best_unrelated(pairs, log_odds), 1 - FALSE_CLAIMS)
    print("| Set | Queries | With a false claim | Versions called |\n|---|---|---|---|")
    for name in dict.fromkeys(pairs.sets):
        rows, same = pairs.sets == name, pairs.same_work
        queries, wrong = (len({*pairs.queries[some]}) for some in (rows, rows & called & ~same))
        cells = name, queries, wrong, (rows & same & called).sum()
        print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=Path, required=True)
    parser.add_argument("--unrelated", type=Path, nargs="+", required=True)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    sources = (given.covers, *given.unrelated)
    sets = {path.stem: split(read_set(path, given.cache))[0] for path in sources}
    sets = {name: found[:: math.ceil(len(found) / _LARGEST)] for name, found in sets.items()}
    rng = np.random.default_rng(given.seed)
    sets[f"clips-{given.seed}"] = [*clips(sets[given.covers.stem], rng)]
    names, pairs = gather(sets, given.cache)
    report(pairs)
    weights = fit(pairs, np.ones_like(pairs.same_work))
    weights[-1] -= np.quantile(best_unrelated(pairs, pairs.features @ weights), 1 - FALSE_CLAIMS)
    named = dict(zip(names, weights.round(2).tolist(), strict=True))
    WEIGHTS_FILE.write_text(json.dumps(named, indent=2) + "\n", "utf-8")


if __name__ == "__main__":
    main()
