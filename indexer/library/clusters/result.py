"""A clustering as the user sees it: clusters of tracks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from indexer.clustering.continuity import Changes
from indexer.library.clusters.run import Outcome, Snapshot
from indexer.records.choices import ClusterMethod
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.database import Database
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
    """None for the method's first run, and for clusters that were only read."""
    ended: Mapping[int, str] = field(default_factory=dict, hash=False)
    """The labels of the clusters that the run has ended."""


def with_tracks(database: Database, snapshot: Snapshot, outcome: Outcome) -> Clustering:
    """A track that was removed during the run is left out."""
    with database.read() as session:
        left = {track.id: track for track in list_tracks(session, Filters())}
    ids, clusters = snapshot.rows.ids, []
    for stored in outcome.clusters:
        summary = outcome.summaries[stored.id]
        outliers = tuple(left[each] for each in ids[summary.outliers].tolist() if each in left)
        if tracks := tuple(left.pop(each) for each in ids[summary.rows].tolist() if each in left):
            clusters.append(Cluster(stored.id, stored.label, tracks, outliers, summary.tightness))
    clusters.sort(key=lambda cluster: -len(cluster.tracks))
    return Clustering(
        snapshot.method, tuple(clusters), tuple(left.values()), outcome.changes, outcome.ended
    )
