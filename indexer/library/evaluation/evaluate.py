"""Scoring the product on labelled files, in a database of their own."""

import logging
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from indexer.clustering.quality import ClusterScore, score_clusters
from indexer.errors import FileError, UsageError
from indexer.formats.tables import Row, heading, read_table
from indexer.library.analysis.registry import load_analyses
from indexer.library.clusters.clustering import cluster_library
from indexer.library.evaluation.scores import KeyScore, RankingScore, score_keys, score_rankings
from indexer.library.indexing.comparison import Differences
from indexer.library.indexing.paths import outermost
from indexer.library.indexing.pipeline import Pipeline
from indexer.library.search.similar import rank_among
from indexer.library.settings import Settings
from indexer.library.tracks.file_keys import keys_by_method
from indexer.progress import Progress, no_progress
from indexer.records.choices import ClusterMethod, KeyMethod, Measure
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.system import host
from indexer.theory.keys import Key

log = logging.getLogger(__name__)

_NOT_FOR_VERSIONS = (Measure.HARMONY, Measure.SOUND, Measure.MIX)  # scored only on request


@dataclass(frozen=True, slots=True)
class Evaluation:
    """Scores by method. Those that the labels cannot give are empty."""

    files: int
    keys: dict[str, KeyScore] = field(default_factory=dict)
    clusters: dict[str, ClusterScore] = field(default_factory=dict)
    rankings: dict[str, RankingScore] = field(default_factory=dict)


def evaluate_labels(
    table: Path,
    settings: Settings,
    *,
    where: Mapping[str, str] | None = None,
    only: Collection[str] = (),
    progress: Progress = no_progress,
) -> Evaluation:
    """Score the rows of a table that match `where`. `only` names the methods; the default is all.

    A file that cannot be read is named in a warning and left out.
    """
    names = dict.fromkeys([*KeyMethod, *ClusterMethod, *Measure])
    for name in set(only).difference(names):
        raise UsageError(f"there is no method '{name}'; there are {', '.join(names)}")
    rows = _labelled_rows(table, where or {})
    keys = {path: key for path, row in rows.items() if (key := row.key)}
    with tempfile.TemporaryDirectory(prefix="tonal-") as scratch:
        database = Database(Path(scratch, "labelled.duckdb"))
        indexed = _index(database, [*rows], replace(settings, cue_sheets=False), progress)
        if not indexed:
            raise FileError(table, "none of its files could be read; check that they are audio")
        result = Evaluation(len(indexed))
        if truths := {track: keys[track.path] for track in indexed if track.path in keys}:
            _score_keys(database, truths, only, result)
        works = {
            track: " ".join(rows[track.path].cells.get("work", "").split()) for track in indexed
        }
        works = {track: work.casefold() for track, work in works.items() if work}
        if len(set(works.values())) < len(works):
            _score_works(database, works, only, result)
        elif not truths:
            raise FileError(
                table, "no work has two versions, so there is nothing to find; add some"
            )
    return result


def _labelled_rows(table: Path, where: Mapping[str, str]) -> dict[Path, Row]:
    rows: dict[Path, Row] = {}
    for row in read_table(table, ["key", "work"], where):
        chosen = all(
            row.cells.get(heading(column), "").casefold() == value.casefold()
            for column, value in where.items()
        )
        if not chosen or not (row.key or row.cells.get("work")):
            continue
        if not (path := row.path).is_file():
            raise row.error(f"there is no file {path}; paths start at the table's folder")
        first = rows.setdefault(path, row)
        if (first.key, first.cells.get("work")) != (row.key, row.cells.get("work")):
            raise row.error(f"line {first.line} gives this file another label; keep one")
    if not rows:
        wanted = "".join(f" and {column} = {value}" for column, value in where.items())
        raise FileError(table, f"no row has a key or a work{wanted}; add some")
    return rows


def _index(
    database: Database,
    paths: Sequence[Path],
    settings: Settings,
    progress: Progress,
) -> list[Track]:
    with database.write() as session:
        files.save_folders(session, outermost(path.parent for path in paths))
    with closing(Pipeline(database, settings)) as pipeline:
        pipeline.take(Differences({path: FileStat.of(host.stat(path)) for path in paths}))
        while pipeline.queued:
            progress(len(paths) - pipeline.unread, len(paths))
            for failure in pipeline.advance().failed:
                log.warning("left out %s: %s", failure.path, failure.cause)
    with database.read() as session:
        return tracks.list_tracks(session, Filters())


def _score_keys(
    database: Database, truths: Mapping[Track, Key], only: Collection[str], result: Evaluation
) -> None:
    ids = [track.id for track in truths]
    with database.read() as session:
        features = load_analyses(session, ids)
    for method in KeyMethod:
        if not only or method in only:
            found = [
                keys_by_method(method, features[track.id])[0]
                if track.key and method != KeyMethod.MODEL
                else track.key
                for track in truths
            ]
            result.keys[method] = score_keys([*truths.values()], found)
    for by in (ClusterMethod.KEY, ClusterMethod.SIGNATURE, ClusterMethod.PROFILE):
        if not only or by in only:
            by_signature = by == ClusterMethod.SIGNATURE
            classes = {
                track: key.signature if by_signature else key for track, key in truths.items()
            }
            result.clusters[by] = _score_clustering(database, by, None, classes)


def _score_works(
    database: Database, works: Mapping[Track, str], only: Collection[str], result: Evaluation
) -> None:
    by_id = {track.id: work for track, work in works.items()}
    for measure in Measure:
        if measure in only or not (only or measure in _NOT_FOR_VERSIONS):
            result.rankings[measure] = score_rankings(
                rank_among(database, [*by_id], measure), by_id
            )
    if not only or ClusterMethod.CONTOUR in only:
        by, count = ClusterMethod.CONTOUR, len(set(works.values()))
        result.clusters[by] = _score_clustering(database, by, count, works)


def _score_clustering(
    database: Database, by: ClusterMethod, count: int | None, classes: Mapping[Track, object]
) -> ClusterScore:
    clusters = cluster_library(database, by, count).clusters
    found = {track.id: cluster.id for cluster in clusters for track in cluster.tracks}
    return score_clusters([found.get(track.id) for track in classes], [*classes.values()])
