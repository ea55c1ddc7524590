"""What the shortlist loses, and what a search costs, with real covers hidden among made-up tracks.

    python -m research.benchmarks.similarity_scale COVERS WORKPLACE ARCHIVE.npz [FOLDER...]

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

from indexer.library.analysis.registry import FEATURES, save_analyses
from indexer.library.search.candidates import Candidates
from indexer.library.search.query import Query, indexed_query
from indexer.library.search.ranking import Request
from indexer.library.search.rankings import rank
from indexer.library.tracks.lookup import find_track
from indexer.records.choices import Measure
from indexer.records.files import FileRecord, FileStat
from indexer.records.filters import Filters
from indexer.similarity.version import Performance
from indexer.similarity.version_evidence import Comparisons
from indexer.similarity.version_model import version_score
from indexer.store.database import Database
from indexer.store.features import load_rows
from indexer.store.files import known_files, new_track_ids, save_files
from indexer.store.tracks import tracks_by_id
from research.benchmarks.similarity import average_precision, hits, index_labelled, print_row
from research.benchmarks.synthetic_library import Source, add_tracks, read_sources
from research.datasets.uncertainty import mean_interval

_WANTED = 20  # as for the default limit
_TIMED_QUERIES = 10
_ACCURACY = (
    "MAP (95%)",
    "With no shortlist, at most",
    "Covers shortlisted",
    "Covers called",
    "Queries with a false version",
)


def plant(source: Database, target: Database, ids: list[int]) -> dict[int, int]:
    """Copy tracks, and give their ids in the target.

    A scan of the target would also renew every made-up track whenever the key model changed.
    """
    with source.read() as session:
        tracks = tracks_by_id(session, ids)
        features = load_rows(session, FEATURES, ids)
    with target.write() as session:
        there = known_files(session, [track.path for track in tracks.values()], [])
        planted = {file.path: file.id for file in there}
        new = {i: planted.get(tracks[i].path) or new_track_ids(session, 1)[0] for i in ids}
        files = {
            new[i]: FileRecord(
                path=t.path,
                stat=FileStat.of(t.path.stat()),
                audio_id=t.audio_id,
                duration=t.duration,
            )
            for i, t in tracks.items()
        }
        save_files(session, files)
        save_analyses(session, {new[i]: features[i] for i in ids})
    return new


def accuracy(database: Database, works: Mapping[int, str]) -> list[str]:
    """The cells under `_ACCURACY`, for `version`.

    Aligning 100,000 tracks in full takes minutes a query. But ranking the shortlist again with the
    missed versions added gives the most that doing so could reach.
    """
    candidates = Candidates(database, Filters(), Measure.VERSION)
    ranks, ceilings, mistakes, names = [], [], [], []
    right = 0
    for query, work in works.items():
        answers: list[int] = []
        again = answers
        if (track := find_track(database, query)).key:
            request = Request(indexed_query(database, track), _WANTED, True, 0)
            answers, called = _answers(request, candidates)
            mistakes.append(any(works.get(i) != work for i in called))
            right += sum(works.get(i) == work for i in called)
            missed = [i for i in works if works[i] == work and i not in (query, *answers)]
            again = answers
            if missed:
                again = _ranked_in_full(request.query, candidates, [*answers, *missed])
        if found := hits(query, answers, works):
            ranks.append(found)
            names.append(work)
            ceilings.append(hits(query, again, works))
    precisions = np.array([*map(average_precision, ranks)])
    return [
        "{:.3f} ({:.2f} to {:.2f})".format(precisions.mean(), *mean_interval(precisions, names)),
        f"{fmean(map(average_precision, ceilings)):.3f}",
        f"{fmean(np.isfinite(np.concatenate(ranks))):.0%}",
        f"{right / sum(map(len, ranks)):.0%}",
        f"{fmean(mistakes):.1%}",
    ]


def _answers(request: Request, candidates: Candidates) -> tuple[list[int], list[int]]:
    """The ids of the other tracks as ranked, and of all that are called versions."""
    ranking = rank(Measure.VERSION, request, candidates)
    ranked = candidates.tracks.ids[ranking.order()].tolist()
    called = candidates.tracks.ids[[*ranking.versions]].tolist()
    return ranked, called


def _ranked_in_full(query: Query, candidates: Candidates, ids: list[int]) -> list[int]:
    rows = np.flatnonzero(np.isin(candidates.tracks.ids, ids))
    own = candidates.row_of(query.track.id) if query.track else None
    comparisons = Comparisons(candidates.descriptors, candidates.frames)
    found = comparisons.weigh(Performance(query.frames), rows, own)
    ranked = sorted(found, key=lambda row: -version_score(found[row]))
    return [int(candidates.tracks.ids[row]) for row in ranked]


def cost(database: Database, arguments: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes of the real command."""
    command = [sys.executable, "-m", "indexer", "--db", str(database.path), *arguments]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started, megabytes


def costs(database: Database, queries: list[int]) -> list[str]:
    """The commands take turns, so that a drift in the machine's pace meets them all alike."""
    _warm_up, *rounds = (
        [
            *(cost(database, ["similar", f"id:{query}", "--by", by]) for by in Measure),
            cost(database, ["duplicates"]),
            cost(database, ["list", "--limit", "1000"]),
        ]
        for query in [queries[0], *queries]
    )
    seconds, peaks = np.array(rounds).T
    return [f"{median(s):.2f} s, {max(p):.0f} MB" for s, p in zip(seconds, peaks, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("covers", "workplace", "archive"):
        parser.add_argument(name, type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--accuracy", action="store_true", help="measure MAP instead of cost")
    given = parser.parse_args()

    @cache
    def sources() -> list[Source]:
        with (given.covers / "labels.tsv").open(encoding="utf-8") as file:
            titles = {row["work"] for row in csv.DictReader(file, delimiter="\t")}
        return read_sources(given.archive, given.folders, without=titles)

    covers = Database(given.workplace / "covers.duckdb")
    rows = index_labelled(covers, given.covers)
    print_row("Distractors", *(_ACCURACY if given.accuracy else [*Measure, "duplicates", "list"]))
    for size in given.sizes:
        database = Database(given.workplace / f"{size}.duckdb")
        if not database.exists():
            add_tracks(database, sources(), size)
        works = {new: rows[old]["work"] for old, new in plant(covers, database, [*rows]).items()}
        if not given.accuracy:
            tonal = [i for i in works if find_track(database, i).key]
            cells = costs(database, tonal[:: len(tonal) // _TIMED_QUERIES][:_TIMED_QUERIES])
        else:
            cells = accuracy(database, works)
        print_row(f"{size:,}", *cells)


if __name__ == "__main__":
    main()
