"""One cluster in full: what sets it apart, and what its tracks have in common."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from indexer.clustering.harmony_labels import distinctions
from indexer.errors import TonalError
from indexer.library.clusters.inputs import cluster_input
from indexer.library.clusters.result import Cluster
from indexer.library.clusters.run import Snapshot
from indexer.library.clusters.stored import clustering_of, method_of
from indexer.progress import Progress
from indexer.records.choices import ClusterMethod
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.theory.keys import Key

T = TypeVar("T")

_COMMONEST = 5


@dataclass(frozen=True, slots=True)
class ClusterDetails:
    """Each tally has up to five values, the commonest first, with their numbers of tracks."""

    cluster: Cluster
    method: ClusterMethod
    description: tuple[str, ...]
    """Sentences on what sets its harmony apart from the rest of the library."""
    progressions: tuple[tuple[str, int], ...]
    keys: tuple[tuple[Key, int], ...]
    artists: tuple[tuple[str, int], ...]
    genres: tuple[tuple[str, int], ...]
    tempos: tuple[int, int] | None
    """The middle half of its tracks lie between these two. The same goes for `energies`."""
    energies: tuple[int, int] | None
    joined: tuple[Track, ...]
    """The tracks that were placed in it since the last run."""


def cluster_details(database: Database, cluster_id: int, progress: Progress) -> ClusterDetails:
    with database.read() as session:
        method = method_of(session, cluster_id)
    if not (found := describe_clusters(database, method, progress, only=cluster_id)):
        raise TonalError(f"cluster {cluster_id} has no track left; run `tonal cluster` again")
    return found[0]


def describe_clusters(
    database: Database, method: ClusterMethod, progress: Progress, only: int | None = None
) -> list[ClusterDetails]:
    """The stored clusters of a method, the largest first."""
    snapshot = Snapshot.read(database, method)
    clusters = clustering_of(database, snapshot, progress).clusters
    rows, joined = snapshot.rows, {*snapshot.rows.ids[snapshot.rows.provisional].tolist()}
    if not rows.harmony:
        with database.read() as session:
            rows = cluster_input(session, ClusterMethod.HARMONY)

    def details(cluster: Cluster) -> ClusterDetails:
        assert rows.harmony
        tracks, ids = cluster.tracks, [track.id for track in cluster.tracks]
        with database.read() as session:
            loops = session.rows("cluster_progressions", ids=json.dumps(ids))
        members = np.isin(rows.ids, ids)
        description = distinctions(rows.harmony.features, members) if members.any() else []
        return ClusterDetails(
            cluster=cluster,
            method=method,
            description=tuple(description),
            progressions=tuple((row["progression"], row["tracks"]) for row in loops),
            keys=_tally(track.key for track in tracks),
            artists=_tally(track.artist for track in tracks),
            genres=_tally(track.genre for track in tracks),
            tempos=_middle_half(track.tempo for track in tracks),
            energies=_middle_half(track.energy for track in tracks),
            joined=tuple(track for track in tracks if track.id in joined),
        )

    with database.many_reads():
        return [details(cluster) for cluster in clusters if only in (None, cluster.id)]


def _tally(values: Iterable[T | None]) -> tuple[tuple[T, int], ...]:
    return tuple(Counter(value for value in values if value).most_common(_COMMONEST))


def _middle_half(values: Iterable[float | None]) -> tuple[int, int] | None:
    if not (known := [*filter(None, values)]):
        return None
    low, high = np.percentile(known, (25, 75))
    return round(low), round(high)
