"""How well each measure finds versions, and how near in key its neighbours are.

    python -m research.benchmarks.similarity FOLDER [--db DATABASE] [--by MEASURE...]

FOLDER holds audio and a labels.tsv with the columns `file` and `work` or `key`. The works are
dealt in turn, by name: three to the development part, which chose the constants, and the fourth to
the held-out part.
"""

import argparse
import csv
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from indexer.library.indexing.scanning import scan
from indexer.library.search.similar import rank_among
from indexer.library.settings import Settings
from indexer.library.tracks.lookup import find_tracks
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.theory.keys import Key, Relation
from indexer.theory.notation import read_key

Rankings = Mapping[int, Sequence[int]]


def index_labelled(database: Database, folder: Path) -> dict[int, dict[str, str]]:
    """Scan a folder, and give each track's row of its labels.tsv."""
    scan(database, [folder], Settings())
    with (folder / "labels.tsv").open(encoding="utf-8") as file:
        rows = {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}
    tracks = find_tracks(database, Filters(under=folder))
    return {track.id: rows[track.path.name] for track in tracks if track.path.name in rows}


def hits(query: int, answers: Sequence[int], works: Mapping[int, str]) -> list[float]:
    """The rank of each of the query's versions, in order; infinite for one that is not there."""
    ranks = {answer: rank for rank, answer in enumerate(answers, start=1)}
    versions = (i for i, work in works.items() if work == works[query] and i != query)
    return sorted(ranks.get(version, np.inf) for version in versions)


def average_precision(ranks: Sequence[float]) -> float:
    return fmean(found / rank for found, rank in enumerate(ranks, start=1))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _version_cells(rankings: Rankings, works: Mapping[int, str]) -> list[str]:
    ranks = {query: found for query in works if (found := hits(query, rankings[query], works))}
    names = sorted({works[query] for query in ranks})
    by_work = [
        fmean(average_precision(ranks[query]) for query in ranks if works[query] == name)
        for name in names
    ]
    resampled = np.random.default_rng(0).choice(by_work, (2000, len(by_work))).mean(axis=1)
    low, high = np.percentile(resampled, [2.5, 97.5])
    return [
        f"{fmean(map(average_precision, ranks.values())):.3f} ({low:.2f} to {high:.2f})",
        *(f"{fmean(part):.3f}" for part in (np.delete(by_work, np.s_[3::4]), by_work[3::4])),
        *(f"{fmean(found[0] <= top for found in ranks.values()):.1%}" for top in (1, 2)),
        f"{fmean(rank <= 5 for found in ranks.values() for rank in found):.1%}",
    ]


def _related_share(rankings: Rankings, keys: Mapping[int, Key | None]) -> str:
    related = [
        ours.relation_to(theirs) != Relation.OTHER
        for query, answers in rankings.items()
        for answer in answers[:5]
        if (ours := keys[query]) and (theirs := keys[answer])
    ]
    return f"{fmean(related):.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--db", type=Path, help="keep the index here, to save the next scan")
    parser.add_argument("--by", type=Measure, nargs="+", default=[*Measure])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        database = Database(given.db or Path(scratch, "library.duckdb"))
        rows = index_labelled(database, given.folder)
        works = {i: row["work"] for i, row in rows.items() if "work" in row}
        keys = {track.id: track.key for track in find_tracks(database, Filters())}
        keys |= {i: read_key(row["key"]) for i, row in rows.items() if "key" in row}
        headings = ["MAP (95%)", "Development", "Held out", "First", "In 2", "Versions in 5"]
        print_row("Measure", *(headings if works else ()), "Related keys in 5")
        for measure in given.by:
            rankings = rank_among(database, [*rows], measure)
            cells = _version_cells(rankings, works) if works else []
            print_row(measure, *cells, _related_share(rankings, keys))


if __name__ == "__main__":
    main()
