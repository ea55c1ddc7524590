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
from indexer.records.filters import PAGE_FILTERS, Control, Filters
from indexer.records.track import FIELDS, HEADINGS, SortField
from indexer.store.clusters import StoredCluster, cluster_state, list_clusters
from indexer.store.columns import load_columns
from indexer.store.database import Database
from indexer.store.selection import switch_sql

_OWN_RULES = (Control.WORDS, Control.PATH, Control.SWITCH)
_SWITCHES = [name for name, each in PAGE_FILTERS.items() if each.control == Control.SWITCH]
_FILTERED = [f.field or name for name, f in PAGE_FILTERS.items() if f.control not in _OWN_RULES]
SHOWN_COLUMNS = (
    *dict.fromkeys(("id", *HEADINGS, *_FILTERED)),
    *("runner_up", "tagged_key", "opening_key", "closing_key", "corrected", "tempo_corrected"),
    "bpm",
    *_SWITCHES,
)
"""The columns that the page gets unchanged."""
_OTHER_COLUMNS = ("path", "search_text", "tempo_certainty", "file_start", "file_end")


@dataclass(frozen=True, slots=True, eq=False)
class Overview:
    tracks: dict[str, NDArray[Any]]
    """See `load_columns`. A filter that is a switch has a column that tells which tracks pass."""
    ranks: dict[str, NDArray[np.int64]]
    """For each field that can be sorted by, numbers that sort as it does. See `_ranks`."""
    positions: Floats
    """Shape (n, 2): each track's place on the map, from 0 to 1; NaN if it has none."""
    key_positions: Floats
    """Shape (24, 2), in the order of `KEYS`."""
    method: str | None
    """The method of the last clustering, if there was one."""
    clusters: list[StoredCluster]


def library_overview(database: Database, filters: Filters) -> Overview:
    others = {name: switch_sql(name, filters.threshold or 0) for name in _SWITCHES}
    others |= {f"sort_{name}": FIELDS[name].sort for name in SortField}
    with database.read() as session:
        tracks = load_columns(session, filters, (*SHOWN_COLUMNS, *_OTHER_COLUMNS), others)
        last = cluster_state(session).last
        clusters = list_clusters(session, last.method) if last else []
    positions = map_positions(tracks["summary"])
    positions[(tracks["key"] < 0) | ~tracks["summary"].any(axis=1)] = np.nan
    ranks = {str(name): _ranks(tracks.pop(f"sort_{name}")) for name in SortField}
    method = last.method if last else None
    return Overview(tracks, ranks, positions, key_positions(), method, clusters)


def _ranks(values: NDArray[Any]) -> NDArray[np.int64]:
    """Ranks from 1, and 0 for a null. DuckDB would take 400 MB to rank 100,000 tracks ten times.

    DuckDB sorts texts by their UTF-8, which gives the same order as Python's code points.
    """
    listed = values.tolist()
    places = {value: place for place, value in enumerate(sorted({*listed} - {None}), 1)}
    return np.array([places.get(value, 0) for value in listed], np.int64)


def style_map(database: Database, ids: NDArray[Any]) -> Floats:
    """Like `Overview.positions`, for clusters by harmony, which are scattered in tonal space.

    The whole library decides the map, so a track has one place whatever the filters.
    """
    with database.read() as session:
        rows = cluster_input(session, ClusterMethod.HARMONY)
    if not rows.harmony or not len(rows.ids):
        return np.full((len(ids), 2), np.nan, np.float32)
    places = flat_positions(locate(rows.harmony))
    found = np.searchsorted(rows.ids, ids).clip(0, len(rows.ids) - 1)
    return np.where((rows.ids[found] == ids)[:, None], places[found], np.float32(np.nan))
