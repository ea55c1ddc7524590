"""The library at a glance: what the page shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.harmony import flat_positions
from indexer.clustering.harmony_axes import locate
from indexer.clustering.space import Floats
from indexer.clustering.torus import key_positions, map_positions
from indexer.library.clusters.inputs import cluster_input
from indexer.records.choices import ClusterMethod
from indexer.records.filters import Filters
from indexer.records.track import HEADINGS
from indexer.store.clusters import StoredCluster, cluster_state, list_clusters
from indexer.store.columns import load_columns
from indexer.store.database import Database

_COLUMNS = (
    *("id", "path", "artist", "title", "duration", "key", "runner_up", "tagged_key", "confidence"),
    *("written_key", "corrected", "cluster", "tempo_certainty", "file_start", "file_end", "genre"),
    *("scale", *HEADINGS),
)


@dataclass(frozen=True, slots=True, eq=False)
class Overview:
    tracks: dict[str, NDArray[Any]]
    """See `load_columns`."""
    positions: Floats
    """Shape (n, 2): each track's place on the map, from 0 to 1; NaN if it has none."""
    key_positions: Floats
    """Shape (24, 2), in the order of `KEYS`."""
    method: str | None
    """Of the last clustering, if there was one."""
    clusters: list[StoredCluster]


def library_overview(database: Database, filters: Filters) -> Overview:
    with database.read() as session:
        tracks = load_columns(session, filters, _COLUMNS)
        last = cluster_state(session).last
        clusters = list_clusters(session, last.method) if last else []
    positions = map_positions(tracks["summary"])
    positions[(tracks["key"] < 0) | ~tracks["summary"].any(axis=1)] = np.nan
    return Overview(tracks, positions, key_positions(), last.method if last else None, clusters)


def style_map(database: Database, overview: Overview) -> Floats | None:
    """Like `overview.positions`, for clusters by harmony, which are scattered in tonal space. None
    unless the last clustering was by harmony.

    The whole library decides the map, so a track has one place whatever the filters.
    """
    if overview.method != ClusterMethod.HARMONY:
        return None
    with database.read() as session:
        rows = cluster_input(session, ClusterMethod.HARMONY)
    if not rows.harmony or not len(rows.ids):
        return None
    places = flat_positions(locate(rows.harmony))
    ids = overview.tracks["id"]
    found = np.searchsorted(rows.ids, ids).clip(0, len(rows.ids) - 1)
    return np.where((rows.ids[found] == ids)[:, None], places[found], np.float32(np.nan))
