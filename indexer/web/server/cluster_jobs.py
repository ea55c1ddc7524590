"""The work on clusters that runs in a `Child`. Each job returns only what the page needs."""

from typing import Any

import numpy as np

from indexer.library.clusters.changes import change_lines
from indexer.library.front_end import FrontEnd
from indexer.progress import Progress
from indexer.records.choices import ClusterMethod
from indexer.records.track import Track
from indexer.text import counted, printable
from indexer.web.data import map_places
from indexer.web.server.collecting import collected_warnings

_TYPICAL = 10


def recluster(
    method: ClusterMethod, count: int | None, afresh: bool, library: FrontEnd, progress: Progress
) -> list[str]:
    """Returns the lines that the page shows as the result."""
    with collected_warnings() as warnings:
        found = library.cluster(by=method, k=count, afresh=afresh, progress=progress)
    made, tracks = len(found.clusters), sum(len(each.tracks) for each in found.clusters)
    lines = [f"{counted(tracks, 'track')} in {counted(made, 'cluster')}, by {method}."]
    if count and made < count:
        lines.append(f"Too few tracks differ to make {counted(count, 'cluster')}.")
    return [*lines, *map(printable, change_lines(found)), *warnings]


def place_tracks(library: FrontEnd, _: Progress) -> None:
    library.place_new_tracks()


def portraits(library: FrontEnd, progress: Progress) -> list[dict[str, Any]]:
    """`ids` has all of a cluster's tracks, the most typical first."""
    if not (last := library.status().clustering):
        return []
    return [
        {
            "id": each.cluster.id,
            "description": each.description,
            "progressions": each.progressions,
            "keys": [(key.index, count) for key, count in each.keys],
            "artists": [(printable(name), count) for name, count in each.artists],
            "genres": [(printable(name), count) for name, count in each.genres],
            "tempos": each.tempos,
            "energies": each.energies,
            "typical": _ids(each.cluster.tracks[:_TYPICAL]),
            "outliers": _ids(each.cluster.outliers),
            "ids": _ids(each.cluster.tracks),
        }
        for each in library.describe_clusters(ClusterMethod(last.method), progress)
    ]


def style_places(library: FrontEnd, _: Progress) -> dict[str, object]:
    ids = np.array(library.sql("SELECT id FROM tracks").rows, np.int64).ravel()
    return {"id": ids.tolist(), **map_places(library.style_map(ids))}


def _ids(tracks: tuple[Track, ...]) -> list[int]:
    return [track.id for track in tracks]
