"""The command that groups the library."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Context, FormatOption, command
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.records.choices import MOST_CLUSTERS, ClusterMethod
from indexer.text import counted


@command(
    "cluster",
    "tonal cluster",
    "tonal cluster --by harmony --playlists ~/Playlists",
    "tonal cluster --by profile -k 8",
)
def cluster(
    context: Context,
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

    library = context.library(strict=False)
    with progress_bar("Clustering") as progress:
        clustering = library.cluster(
            by=by, k=count, afresh=afresh, playlists=playlists, progress=progress
        )
    print_clustering(clustering, output)
    made = len(clustering.clusters)
    if not made and not clustering.unclustered:
        tell(library.why_none())
    elif count and made < count:
        tell(f"Too few tracks differ by {by} to make {counted(count, 'cluster')}.")
    if playlists:
        tell(f"{counted(made, 'playlist')} in {playlists}")
