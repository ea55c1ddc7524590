"""Clustering the library: on request, and as it grows."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from indexer.clustering.continuity import place_rest
from indexer.clustering.space import UNPLACED
from indexer.errors import UsageError
from indexer.library.analysis.chroma import CHROMA
from indexer.library.clusters.result import Clustering, with_tracks
from indexer.library.clusters.run import Outcome, Snapshot, run_clustering
from indexer.library.clusters.spaces import open_space
from indexer.progress import Progress, no_progress
from indexer.records.choices import MOST_CLUSTERS, ClusterMethod
from indexer.store import clusters as store
from indexer.store.database import Database


def cluster_library(
    database: Database,
    method: ClusterMethod = ClusterMethod.KEY,
    count: int | None = None,
    *,
    afresh: bool = False,
    progress: Progress = no_progress,
) -> Clustering:
    """Cluster every track, store the result, and make `method` the one that tracks report.

    There are `count` clusters, if that many tracks differ. Few tracks change cluster from the
    method's last run, unless `afresh` is set or `count` has changed.
    """
    if count is not None and not 1 <= count <= MOST_CLUSTERS:
        raise UsageError(f"cannot make {count} clusters; ask for 1 to {MOST_CLUSTERS}")
    while True:
        snapshot = Snapshot.read(database, method)
        if outcome := run_clustering(database, snapshot, count, afresh, progress):
            return with_tracks(database, snapshot, outcome)


def assign_new_tracks(database: Database, progress: Progress = no_progress) -> int:
    """Put tracks that are new, or whose key has changed, in the nearest cluster, and count them.

    It does nothing until the user has clustered once.
    """
    while (chosen := _chosen(database)) and chosen.backlog.misplaced:
        snapshot = Snapshot.read(database, ClusterMethod(chosen.run.method))
        if snapshot.state.runs != chosen.runs:
            continue
        if (placed := _assign(database, snapshot, chosen.run.requested, progress)) is not None:
            return placed
    return 0


def recluster_if_due(
    database: Database, growth: float, interval: timedelta, progress: Progress = no_progress
) -> Outcome | None:
    """Repeat the user's last clustering, with its method and count, if that is due.

    It is due once the library has grown by the share `growth`, or has changed at all and
    `interval` has passed.
    """
    if not (chosen := _chosen(database)):
        return None
    last, backlog = chosen.run, chosen.backlog
    if backlog.tracks == backlog.settled == last.tracks:
        return None
    has_grown = (backlog.tracks - backlog.settled) / max(last.tracks, 1) >= growth
    if not has_grown and datetime.now(UTC) - last.time < interval:
        return None
    snapshot = Snapshot.read(database, ClusterMethod(last.method))
    if snapshot.state.runs != chosen.runs:
        return None  # the user has just clustered, perhaps by another method
    return run_clustering(database, snapshot, last.requested, False, progress)


@dataclass(frozen=True, slots=True)
class _Chosen:
    run: store.Run
    runs: int
    backlog: store.Backlog


def _chosen(database: Database) -> _Chosen | None:
    with database.read() as session:
        state = store.cluster_state(session)
        if not state.last:
            return None
        backlog = store.cluster_backlog(session, state.last.method, CHROMA.revision)
    return _Chosen(state.last, state.runs, backlog)


def _assign(
    database: Database, snapshot: Snapshot, count: int | None, progress: Progress
) -> int | None:
    """Place the new tracks and count them, or return None if a run was stored meanwhile."""
    partition = snapshot.partition(with_provisional=True)
    new = partition.labels == UNPLACED
    if new.any():
        if new.all():  # there is no cluster to join
            return len(new) if run_clustering(database, snapshot, count, False, progress) else None
        space = open_space(database, snapshot.method, snapshot.rows, progress)
        partition = place_rest(space, partition)
    labels = np.where(new, partition.labels, UNPLACED)
    with database.write() as session:
        if store.cluster_state(session).runs != snapshot.state.runs:
            return None
        store.save_memberships(
            session,
            snapshot.method,
            CHROMA.revision,
            snapshot.rows.ids,
            snapshot.rows.traits,
            labels,
            provisional=True,
        )
    return int(new.sum())
