"""One run of a clustering method, from the stored features to the stored result.

It is worked out with the database closed and stored in one transaction, so queries are not held
up, and a run that is interrupted leaves the last clustering as it was.
"""

import logging
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from indexer.clustering.continuity import (
    Changes,
    allowed_moves,
    continue_clustering,
    describe_changes,
    without_surplus,
)
from indexer.clustering.space import UNPLACED, Integers, Partition, Space
from indexer.clustering.summary import Summary, summarise
from indexer.library.analysis.chroma import CHROMA
from indexer.library.clusters.inputs import ClusterInput, cluster_input
from indexer.library.clusters.spaces import label_clusters, open_space
from indexer.progress import Progress
from indexer.records.choices import ClusterMethod
from indexer.store import clusters as store
from indexer.store.database import Database
from indexer.store.session import Session

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True, eq=False)
class Outcome:
    """What a run stored. It holds no `Track`, since loading those takes longer than the run."""

    clusters: list[store.StoredCluster]
    summaries: dict[int, Summary]
    """For each cluster's id, in terms of the snapshot's rows."""
    changes: Changes | None
    """None for the method's first run."""
    ended: dict[int, str]
    """The labels of the clusters that the run has ended."""


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """All that the database held for one method at one moment."""

    method: ClusterMethod
    state: store.ClusterState
    rows: ClusterInput
    stored: list[store.StoredCluster]

    @classmethod
    def read(cls, database: Database, method: ClusterMethod) -> "Snapshot":
        with database.read() as session:
            rows = cluster_input(session, method)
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
) -> Outcome | None:
    """Cluster and store the result, or return None if another run was stored since the snapshot."""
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
    # Writing only what differs keeps the transaction short, and the file from growing.
    differs = np.where(partition.labels == previous.labels, UNPLACED, partition.labels)

    with database.write() as session:
        if store.cluster_state(session).runs != snapshot.state.runs:
            return None
        before = store.list_clusters(session, method)  # the user may have named one meanwhile
        store.save_memberships(
            session, method, CHROMA.revision, rows.ids, rows.traits, differs, provisional=False
        )
        run = store.Run(method, datetime.now(UTC), count, len(rows.ids))
        store.save_run(session, run, found, ended=set(rows.cluster_ids.tolist()) - summaries.keys())
        _pass_names_on(session, method, before, rows.cluster_ids, partition.labels)
        after = {each.id: each for each in store.list_clusters(session, method)}
    waiting = after.keys() - summaries.keys()
    changes = None
    if snapshot.state.last:
        earlier = {cluster.id for cluster in snapshot.stored} - waiting
        changes = describe_changes(previous.labels, partition.labels, earlier)
    ended = {each.id: each.label for each in before if each.id not in after}
    return Outcome([after.get(each.id, each) for each in found], summaries, changes, ended)


def _pass_names_on(
    session: Session, method: str, before: list[store.StoredCluster], old: Integers, new: Integers
) -> None:
    """The name of a cluster that has ended goes to the one that took most of its tracks."""
    is_free = {each.id: not each.is_named for each in store.list_clusters(session, method)}
    for cluster in (each for each in before if each.is_named and each.id not in is_free):
        heirs = Counter(new[old == cluster.id].tolist()).most_common(1)
        if heirs and is_free.get(heir := heirs[0][0]):
            store.name_cluster(session, heir, cluster.label)
            is_free[heir] = False
        else:
            log.warning(
                "cluster %d has ended, and its name '%s' is dropped", cluster.id, cluster.label
            )


def _continue(
    space: Space, previous: Partition, state: store.ClusterState, count: int | None, afresh: bool
) -> Partition:
    if count is None:
        previous = without_surplus(space, previous)
    settled = int((previous.labels != UNPLACED).sum())
    moves = None
    if settled and state.last and state.last.requested == count and not afresh:
        changed = len(previous.labels) - settled + abs(state.last.tracks - settled)
        if not changed:
            return previous
        moves = allowed_moves(settled, changed)
    return continue_clustering(space, previous, count=count, moves=moves, next_id=state.next_id)
