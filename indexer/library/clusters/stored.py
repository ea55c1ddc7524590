"""The clusters as they are stored, with no new clustering, and the user's names for them."""

import numpy as np

from indexer.clustering.space import UNPLACED, Partition
from indexer.clustering.summary import summarise
from indexer.errors import TonalError, UsageError
from indexer.library.clusters.result import Clustering, with_tracks
from indexer.library.clusters.run import Outcome, Snapshot
from indexer.library.clusters.spaces import open_space
from indexer.progress import Progress
from indexer.records.choices import ClusterMethod
from indexer.store import clusters as store
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.text import one_line

_LONGEST_NAME = 100


def stored_clustering(
    database: Database, method: ClusterMethod | None, progress: Progress
) -> Clustering:
    """The stored clusters of `method`, or of the method that was chosen last."""
    with database.read() as session:
        last = store.cluster_state(session, method).last
    if not last:
        by = f" by {method}" if method else ""
        raise TonalError(
            f"the library is not clustered{by} yet; run `tonal cluster --by {method or 'harmony'}`"
        )
    return clustering_of(database, Snapshot.read(database, ClusterMethod(last.method)), progress)


def clustering_of(database: Database, snapshot: Snapshot, progress: Progress) -> Clustering:
    partition = snapshot.partition(with_provisional=True)
    summaries = {}
    if members := partition.members():
        # A space judges every track, so one that has no place yet is given a cluster of its own.
        unplaced = partition.labels == UNPLACED
        labels = np.where(unplaced, snapshot.state.next_id, partition.labels)
        space = open_space(database, snapshot.method, snapshot.rows, progress)
        fits = space.fit(Partition(labels, partition.exemplars))
        summaries = {i: summarise(rows, fits) for i, rows in members.items()}
    present = [cluster for cluster in snapshot.stored if cluster.id in summaries]
    return with_tracks(database, snapshot, Outcome(present, summaries, None, {}))


def method_of(session: Session, cluster_id: int) -> ClusterMethod:
    for method in session.values("cluster_method", cluster=min(abs(cluster_id), 2**31)):
        if cluster_id > 0:
            return ClusterMethod(method)
    raise TonalError(f"there is no cluster {cluster_id}; `tonal cluster --show` lists them")


def rename_cluster(database: Database, cluster_id: int, name: str | None) -> str:
    """An empty name restores the automatic label. Returns what the cluster is called now."""
    name = one_line(name or "") or None
    if name and len(name) > _LONGEST_NAME:
        raise UsageError(f"a cluster's name has at most {_LONGEST_NAME} characters")
    with database.read() as session:
        method = method_of(session, cluster_id)
    with database.write() as session:
        method_of(session, cluster_id)
        for other in store.list_clusters(session, method):
            if name and other.id != cluster_id and other.label.casefold() == name.casefold():
                raise UsageError(
                    f"cluster {other.id} is called '{other.label}'; choose another name"
                )
        store.name_cluster(session, cluster_id, name)
        return next(c.label for c in store.list_clusters(session, method) if c.id == cluster_id)
