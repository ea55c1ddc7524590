"""Reading what a clustering needs, and storing what it found."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from indexer.records.paths import path_to_text, text_to_name
from indexer.store.session import Session
from indexer.store.values import json_rows


@dataclass(frozen=True, slots=True)
class Run:
    """The last run of one method."""

    method: str
    time: datetime
    requested: int | None
    """The number of clusters that the user asked for."""
    tracks: int


@dataclass(frozen=True, slots=True)
class ClusterState:
    next_id: int
    runs: int
    """How many clusterings have ever been stored, by any method."""
    last: Run | None


@dataclass(frozen=True, slots=True)
class Backlog:
    """Counts of tracks, for one method."""

    tracks: int
    """Those that can be clustered."""
    settled: int
    """Those of them that are still as the last run placed them."""
    misplaced: int
    """Those that have no cluster, or an outdated one."""


@dataclass(frozen=True, slots=True)
class StoredCluster:
    id: int
    label: str
    typical_id: int
    is_named: bool = False
    """Whether `label` is the user's own name for it."""


def cluster_state(session: Session, method: str | None = None) -> ClusterState:
    """With the last run of `method`, or by default of the method that was chosen last."""
    (row,) = session.rows("cluster_state", method=method)
    time = row["chosen_at"] and row["chosen_at"].replace(tzinfo=UTC)
    last = Run(row["method"], time, row["requested"], row["tracks"]) if time else None
    return ClusterState(row["next_id"], row["runs"], last)


def cluster_backlog(session: Session, method: str, chroma_version: object) -> Backlog:
    return session.read(Backlog, "cluster_backlog", method=method, chroma_version=chroma_version)[0]


def list_clusters(session: Session, method: str) -> list[StoredCluster]:
    clusters = session.read(StoredCluster, "list_clusters", method=method)
    return [replace(each, label=text_to_name(each.label)) for each in clusters]


def name_cluster(session: Session, cluster_id: int, name: str | None) -> None:
    session.run("name_cluster", cluster=cluster_id, name=name and path_to_text(name))


def save_memberships(
    session: Session,
    method: str,
    chroma_version: object,
    track_ids: NDArray[np.int64],
    traits: NDArray[np.int64],
    cluster_ids: NDArray[np.int64],
    *,
    provisional: bool,
) -> None:
    """Store a cluster for each track. One whose cluster is -1 is left as it is."""
    given = cluster_ids >= 0
    places = {"track_ids": track_ids, "cluster_ids": cluster_ids, "traits": traits}
    session.run(
        "save_memberships",
        method=method,
        chroma_version=chroma_version,
        places=json.dumps({name: column[given].tolist() for name, column in places.items()}),
        provisional=provisional,
    )


def save_run(
    session: Session, run: Run, clusters: Sequence[StoredCluster], ended: Collection[int]
) -> None:
    """Call this after `save_memberships`. `ended` are the clusters that the run dissolved."""
    # A label may hold a file's name, and that need not be valid text.
    rows = (
        {"id": c.id, "label": path_to_text(c.label), "typical_id": c.typical_id} for c in clusters
    )
    session.run(
        "save_clusters",
        method=run.method,
        now=run.time.astimezone(UTC).replace(tzinfo=None),
        requested=run.requested,
        tracks=run.tracks,
        clusters=json_rows(rows),
        ended=sorted(ended),
    )
