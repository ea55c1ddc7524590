"""The report's map for clusters by harmony, which would be mere confetti in tonal space."""

import numpy as np

from indexer.clustering.harmony import flat_positions
from indexer.clustering.harmony_axes import locate
from indexer.clustering.methods import ClusterMethod
from indexer.clustering.space import Floats
from indexer.library.indexing.analysis import CURRENT
from indexer.library.tracks.overview import Overview
from indexer.store.clusters import cluster_input
from indexer.store.database import Database


def style_map(database: Database, overview: Overview) -> Floats | None:
    """Like `overview.positions`, or None unless the last clustering was by harmony.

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
