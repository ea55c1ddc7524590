"""The library at a glance: what the page shows."""

from dataclasses import dataclass

import numpy as np

from indexer.clustering.harmony import flat_positions
from indexer.clustering.harmony_axes import locate
from indexer.clustering.methods import ClusterMethod
from indexer.clustering.space import Floats
from indexer.clustering.torus import key_positions, map_positions
from indexer.library.indexing.analysis import CURRENT
from indexer.store.clusters import StoredCluster, cluster_input, cluster_state, list_clusters
from indexer.store.database import Database
from indexer.store.overview import TrackColumns, load_columns
from indexer.store.records import Filters


@dataclass(frozen=True, slots=True, eq=False)
class Overview:
    tracks: TrackColumns
    positions: Floats
    """Shape (n, 2): each track's place on the map, from 0 to 1; NaN if it has none."""
    key_positions: Floats
    """Shape (24, 2), in the order of `KEYS`."""
    method: str | None
    """Of the last clustering, if there was one."""
    clusters: list[StoredCluster]


def library_overview(database: Database, filters: Filters) -> Overview:
    with database.read() as session:
        session.select(filters)
        tracks = load_columns(session)
        last = cluster_state(session).last
        clusters = list_clusters(session, last.method) if last else []
    positions = map_positions(tracks.summaries)
    positions[(tracks.keys < 0) | ~tracks.summaries.any(axis=1)] = np.nan
    return Overview(tracks, positions, key_positions(), last.method if last else None, clusters)


def style_map(database: Database, overview: Overview) -> Floats | None:
    """Like `overview.positions`, for clusters by harmony, which are scattered in tonal space. None
    unless the last clustering was by harmony.

    The whole library decides the map, so a track has one place whatever the filters.
    """
    if overview.method != ClusterMethod.HARMONY:
        return None
    with database.read() as session:
        rows = cluster_input(session, ClusterMethod.HARMONY, CURRENT.chroma)
    if not rows.harmony or not len(rows.ids):
        return None
    places = flat_positions(locate(rows.harmony))
    ids = overview.tracks.ids
    found = np.searchsorted(rows.ids, ids).clip(0, len(rows.ids) - 1)
    return np.where((rows.ids[found] == ids)[:, None], places[found], np.float32(np.nan))
