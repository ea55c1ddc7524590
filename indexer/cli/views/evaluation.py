"""The scores of `evaluate`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, print_table
from indexer.library.evaluation.evaluate import Evaluation
from indexer.text import counted


def print_evaluation(result: Evaluation, output: Format) -> None:
    if output == Format.JSON:
        print_json(asdict(result))
    elif output == Format.CSV:
        scores = ({"score": name, "value": value} for name, value in _flattened(asdict(result)))
        print_csv(scores, ("score", "value"))
    else:
        _print_tables(result)


def _flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _print_tables(result: Evaluation) -> None:
    print(counted(result.files, "labelled file"))
    _print(
        ("Key by", "Exact %", "Weighted %", "Signature %", "No key %"),
        [
            (method, *_percents(score.exact, score.weighted, score.signature, score.no_key))
            for method, score in result.keys.items()
        ],
    )
    _print(
        ("Similar by", "Queries", "First right %", "chance", "MAP", "chance"),
        [
            (
                measure,
                score.queries,
                *_percents(score.first_right, score.chance_first_right),
                f"{score.mean_average_precision:.3f}",
                f"{score.chance_mean_average_precision:.3f}",
            )
            for measure, score in result.rankings.items()
        ],
    )
    _print(
        (
            "Cluster by",
            "Clusters",
            "Purity %",
            "chance",
            "Majority %",
            "chance",
            "Rand %",
            "chance",
        ),
        [
            (
                method,
                score.clusters,
                *_percents(score.measured.purity, score.chance.purity),
                *_percents(score.measured.majority_purity, score.chance.majority_purity),
                *_percents(score.measured.rand_index, score.chance.rand_index),
            )
            for method, score in result.clusters.items()
        ],
    )
    if result.clusters:
        print("Purity and Rand are as Liu defines them, and Majority as Ahonen does.")
        print("A lower Rand index is better.")


def _percents(*shares: float) -> list[str]:
    return [f"{100 * share:.1f}" for share in shares]


def _print(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        print()
        print_table([Column(text, right=place > 0) for place, text in enumerate(headings)], rows)
