"""One run of a clustering method, from the stored features to the stored result.

It is worked out with the database closed and stored in one transaction, so queries are not held
up, and a run that is interrupted leaves the last clustering as it was.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from indexer.clustering.continuity import (
    Changes,
    allowed_moves,
    continue_clustering,
    describe_changes,
)
from indexer.clustering.methods import ClusterMethod
from indexer.clustering.space import UNPLACED, Integers, Partition, Space
from indexer.clustering.summary import Summary, summarise
from indexer.library.analysis import CURRENT
from indexer.library.clustering_methods import Progress, label_clusters, open_space
from indexer.store import clusters as store
from indexer.store.database import Database
from indexer.store.records import Filters, Track
from indexer.store.tracks import list_tracks


@dataclass(frozen=True, slots=True)
class Cluster:
    id: int
    label: str
    tracks: tuple[Track, ...]
    """The most typical first."""
    outliers: tuple[Track, ...]
    """The few of them that fit badly, the worst first."""
    tightness: float
    """From 0 to 1. By key, the chance that two of its tracks truly share their key."""

    @property
    def typical(self) -> Track:
        return self.tracks[0]


@dataclass(frozen=True, slots=True)
class Clustering:
    method: ClusterMethod
    clusters: tuple[Cluster, ...]
    """The largest first."""
    unclustered: tuple[Track, ...]
    """Tracks with no key, and those whose features are waiting for a scan."""
    changes: Changes | None
    """None for the method's first run."""


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """All that the database held for one method at one moment."""

    method: ClusterMethod
    state: store.ClusterState
    rows: store.ClusterInput
    stored: list[store.StoredCluster]

    @classmethod
    def read(cls, database: Database, method: ClusterMethod) -> "Snapshot":
        with database.read() as session:
            rows = store.cluster_input(session, method, CURRENT.chroma)
            state, stored = (
                store.cluster_state(session, method),
                store.list_clusters(session, method),
            )
        return cls(method, state, rows, stored)

    def partition(self, *, with_provisional: bool) -> Partition:
        keep = with_provisional | ~self.rows.provisional
        typical = np.isin(self.rows.ids, [cluster.typical_id for cluster in self.stored]) & keep
        labels = np.where(keep, self.rows.cluster_ids, UNPLACED)
        return Partition(labels, tuple(np.flatnonzero(typical).tolist()))


def run_clustering(
    database: Database, snapshot: Snapshot, count: int | None, afresh: bool, progress: Progress
) -> Clustering | None:
    """None, with nothing stored, if another run was stored since the snapshot."""
    method, rows = snapshot.method, snapshot.rows
    previous = partition = snapshot.partition(with_provisional=False)
    summaries: dict[int, Summary] = {}
    labels: dict[int, str] = {}
    if len(rows.ids):
        space = open_space(database, method, rows, progress)
        partition = _continue(space, previous, snapshot.state, count, afresh)
        fits = space.fit(partition)
        summaries = {i: summarise(members, fits) for i, members in partition.members().items()}
        labels = label_clusters(database, method, rows, {i: s.rows for i, s in summaries.items()})
    found = [
        store.StoredCluster(i, labels[i], int(rows.ids[s.rows[0]])) for i, s in summaries.items()
    ]

    with database.write() as session:
        if store.cluster_state(session).runs != snapshot.state.runs:
            return None
        store.save_memberships(
            session, method, CURRENT.chroma, rows, partition.labels, provisional=False
        )
        run = store.Run(method, datetime.now(UTC), count, len(rows.ids))
        store.save_run(session, run, found, ended=set(rows.cluster_ids.tolist()) - summaries.keys())
        waiting = {each.id for each in store.list_clusters(session, method)} - summaries.keys()
    changes = None
    if snapshot.state.last:
        earlier = {cluster.id for cluster in snapshot.stored} - waiting
        changes = describe_changes(previous.labels, partition.labels, earlier)
    return Clustering(method, *_with_tracks(database, rows.ids, summaries, labels), changes)


def _continue(
    space: Space, previous: Partition, state: store.ClusterState, count: int | None, afresh: bool
) -> Partition:
    settled = int((previous.labels != UNPLACED).sum())
    moves = None
    if settled and state.last and state.last.requested == count and not afresh:
        changed = len(previous.labels) - settled + abs(state.last.tracks - settled)
        if not changed:
            return previous
        moves = allowed_moves(settled, changed)
    return continue_clustering(space, previous, count=count, moves=moves, next_id=state.next_id)


def _with_tracks(
    database: Database, ids: Integers, summaries: Mapping[int, Summary], labels: Mapping[int, str]
) -> tuple[tuple[Cluster, ...], tuple[Track, ...]]:
    """The clusters and the tracks in none, without any track that went while the run worked."""
    with database.read() as session:
        left = {track.id: track for track in list_tracks(session, Filters())}
    clusters = []
    for cluster_id, summary in summaries.items():
        outliers = tuple(left[each] for each in ids[summary.outliers].tolist() if each in left)
        if tracks := tuple(left.pop(each) for each in ids[summary.rows].tolist() if each in left):
            label = labels[cluster_id]
            clusters.append(Cluster(cluster_id, label, tracks, outliers, summary.tightness))
    return tuple(sorted(clusters, key=lambda cluster: -len(cluster.tracks))), tuple(left.values())
