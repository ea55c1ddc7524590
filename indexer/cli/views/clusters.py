"""A clustering as a table, JSON or CSV, and what it changed."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, Styled, print_table
from indexer.cli.views.terminal import DIM, tell
from indexer.library.clusters.changes import change_lines
from indexer.library.clusters.result import Cluster, Clustering
from indexer.records.track import Track
from indexer.text import counted

_UNCLUSTERED = "Not clustered"
_FIELDS = ("id", "label", "size", "tightness", "typical", "outliers", "paths", "ids")


def print_clustering(clustering: Clustering, output: Format) -> None:
    """The clusters go to standard output; the totals and the changes to standard error."""
    if output == Format.JSON:
        print_json(_records(clustering))
    elif output == Format.CSV:
        print_csv(
            _track_rows(clustering),
            ("id", "label", "size", "tightness", "role", "path", "track_id"),
        )
    elif clustering.clusters or clustering.unclustered:
        _print_table(clustering)
    sys.stdout.flush()
    if clustering.clusters:
        tracks = counted(sum(len(cluster.tracks) for cluster in clustering.clusters), "track")
        tell(f"{tracks} in {counted(len(clustering.clusters), 'cluster')}, by {clustering.method}.")
    if waiting := sum(track.key is not None for track in clustering.unclustered):
        tell(f"Left out {counted(waiting, 'track')} that `tonal scan` has yet to analyse.")
    for line in change_lines(clustering):
        tell(line)


def _records(clustering: Clustering) -> list[dict[str, object]]:
    rows: list[tuple[object, ...]] = [
        (
            *_heading(cluster),
            cluster.typical.path,
            _paths(cluster.outliers),
            _paths(cluster.tracks),
            [track.id for track in cluster.tracks],
        )
        for cluster in clustering.clusters
    ]
    if apart := clustering.unclustered:
        rows.append(
            (None, _UNCLUSTERED, len(apart), None, None, [], _paths(apart), [t.id for t in apart])
        )
    return [dict(zip(_FIELDS, row, strict=True)) for row in rows]


def _track_rows(clustering: Clustering) -> Iterator[dict[str, object]]:
    """A row for each track, since no spreadsheet cell could hold a cluster's paths."""
    for cluster in clustering.clusters:
        heading = dict(zip(_FIELDS, _heading(cluster), strict=False))
        roles = {track.id: "outlier" for track in cluster.outliers} | {
            cluster.typical.id: "typical"
        }
        for track in cluster.tracks:
            yield {**heading, "role": roles.get(track.id), "path": track.path, "track_id": track.id}
    for track in clustering.unclustered:
        yield {
            "label": _UNCLUSTERED,
            "size": len(clustering.unclustered),
            "path": track.path,
            "track_id": track.id,
        }


def _heading(cluster: Cluster) -> tuple[object, ...]:
    return cluster.id, cluster.label, len(cluster.tracks), round(cluster.tightness, 4)


def _paths(tracks: Iterable[Track]) -> list[Path]:
    return [track.path for track in tracks]


def _print_table(clustering: Clustering) -> None:
    rows: list[Sequence[object]] = []
    for cluster in clustering.clusters:
        size, tightness = f"{len(cluster.tracks):,}", f"{cluster.tightness:.2f}"
        rows.append((cluster.id, cluster.label, size, tightness, cluster.typical.name))
        if cluster.outliers:
            worst = Styled(f"  outlier: {cluster.outliers[0].name}", DIM)
            rows.append((None, None, None, None, worst))
    if apart := clustering.unclustered:
        rows.append((None, Styled(_UNCLUSTERED, DIM), f"{len(apart):,}", None, None))
    layout = [
        Column("Id", right=True),
        Column("Cluster", overflow="wrap"),
        Column("Size", right=True),
        Column("Tight", right=True),
        Column("Most typical", overflow="cut"),
    ]
    print_table(layout, rows)
