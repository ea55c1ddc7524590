"""What the shortlist loses, and what a search costs, with real covers hidden among made-up tracks.

    python -m benchmarks.similarity_scale COVERS WORKPLACE ARCHIVE.npz [FOLDER...]

COVERS holds audio and a labels.tsv with the columns `file` and `work`. The libraries are kept in
WORKPLACE, and any that is not there is built from the archive and the folders, as
`synthetic_library` describes; 100,000 tracks take 2.5 GB. Needs `os.wait4`, which Windows lacks.
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from statistics import fmean, median

import numpy as np

from benchmarks.similarity import average_precision, hits, index_labelled, print_row
from benchmarks.synthetic_library import Source, add_tracks, read_sources
from indexer.library.lookup import find_track
from indexer.library.search_measures import Request, rank
from indexer.library.search_pool import Pool
from indexer.library.search_subject import indexed_subject
from indexer.similarity.measures import Measure
from indexer.store.database import Database
from indexer.store.records import Filters

_WANTED = 20  # as for the default limit
_TIMED_QUERIES = 5


def accuracy(database: Database, works: Mapping[int, str], *, exact: bool) -> list[str]:
    """The MAP of `version`, the versions shortlisted, and strangers called versions a query."""
    pool = Pool(database, Filters(), Measure.VERSION)
    ranks, mistakes = [], []
    for query in works:
        answers = []
        if (track := find_track(database, query)).key:
            request = Request(
                indexed_subject(database, track), len(pool) if exact else _WANTED, True, 0
            )
            ranking = rank(Measure.VERSION, request, pool)
            answers = [i for i in pool.tracks.ids[ranking.order()].tolist() if i != query]
            called = pool.tracks.ids[ranking.scores >= 0.5].tolist()
            mistakes.append(any(works.get(i) != works[query] for i in called))
        ranks.append(hits(query, answers, works))
    return [
        f"{fmean(map(average_precision, filter(None, ranks))):.3f}",
        f"{fmean(np.isfinite(np.concatenate(ranks))):.0%}",
        f"{fmean(mistakes):.0%}",
    ]


def cost(database: Database, runs: list[list[str]]) -> str:
    """The median time and the peak memory of the real command, after one run to warm it."""
    seconds, peaks = [], []
    for arguments in [runs[0], *runs]:
        command = [sys.executable, "-m", "indexer", "--db", str(database.path), *arguments]
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {' '.join(command)}")
        seconds.append(time.perf_counter() - started)
        peaks.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    return f"{median(seconds[1:]):.2f} s, {max(peaks[1:]):.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("covers", "workplace", "archive"):
        parser.add_argument(name, type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--accuracy", action="store_true", help="measure MAP instead of cost")
    parser.add_argument("--exact", action="store_true", help="the same, with no shortlist")
    given = parser.parse_args()

    @cache
    def sources() -> list[Source]:
        with (given.covers / "labels.tsv").open(encoding="utf-8") as file:
            titles = {row["work"] for row in csv.DictReader(file, delimiter="\t")}
        return read_sources(given.archive, given.folders, without=titles)

    timed = not (given.accuracy or given.exact)
    headings = ["MAP", "Versions shortlisted", "Queries with a false version"]
    print_row("Distractors", *([*Measure, "duplicates"] if timed else headings))
    for size in given.sizes:
        database = Database(given.workplace / f"{size}.duckdb")
        if not database.exists():
            add_tracks(database, sources(), size)
        works = {i: row["work"] for i, row in index_labelled(database, given.covers).items()}
        if timed:
            tonal = [i for i in works if find_track(database, i).key]
            queries = [
                ["similar", f"id:{i}", "--by"] for i in tonal[:: len(tonal) // _TIMED_QUERIES]
            ]
            cells = [cost(database, [[*query, by] for query in queries]) for by in Measure]
            cells.append(cost(database, [["duplicates"]]))
        else:
            cells = accuracy(database, works, exact=given.exact)
        print_row(f"{size:,}", *cells)


if __name__ == "__main__":
    main()
