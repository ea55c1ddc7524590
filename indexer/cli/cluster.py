"""The command that groups the library."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import FormatOption, command
from indexer.cli.views.formats import Format
from indexer.records.choices import MOST_CLUSTERS, ClusterMethod

if TYPE_CHECKING:
    from indexer.store.database import Database


@command(
    "cluster",
    "tonal cluster",
    "tonal cluster --by harmony --playlists ~/Playlists",
    "tonal cluster --by profile -k 8",
)
def cluster(
    database: "Database",
    by: Annotated[
        ClusterMethod,
        typer.Option(help="What the tracks of a cluster share. harmony: their style, in any key."),
    ] = ClusterMethod.KEY,
    count: Annotated[
        int | None,
        typer.Option("-k", metavar="N", min=1, max=MOST_CLUSTERS, help="Make this many clusters."),
    ] = None,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Let any number of tracks change cluster.")
    ] = False,
    playlists: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep a playlist of each cluster here.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Group the library, store the clusters and print them.

    Clusters keep their ids from run to run. `tonal list --cluster ID` shows the tracks of one.
    """
    from indexer.cli.views.clusters import print_clustering
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.terminal import tell
    from indexer.formats.playlist_folder import write_playlists
    from indexer.library.clusters.clustering import cluster_library
    from indexer.library.tracks.lookup import EMPTY_LIBRARY
    from indexer.text import counted

    with progress_bar("Clustering") as progress:
        clustering = cluster_library(database, by, count, afresh=afresh, progress=progress)
    if playlists:
        write_playlists(clustering.clusters, clustering.method, playlists)
    print_clustering(clustering, output)
    made = len(clustering.clusters)
    if not made and not clustering.unclustered:
        tell(EMPTY_LIBRARY)
    elif count and made < count:
        tell(f"Too few tracks differ by {by} to make {counted(count, 'cluster')}.")
    if playlists:
        tell(f"{counted(made, 'playlist')} in {playlists}")
