"""The command that groups the library."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import Context, FormatOption, RelativeOption, command
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.errors import UsageError
from indexer.records.choices import MOST_CLUSTERS, ClusterMethod
from indexer.text import counted


@command(
    "cluster",
    "tonal cluster --by harmony",
    "tonal cluster --show 3",
    'tonal cluster --rename 3 "Sunday morning"',
    "tonal cluster --by profile -k 8 --playlists ~/Playlists",
)
def cluster(
    context: Context,
    shown: Annotated[
        int | None, typer.Argument(metavar="[ID]", help="With --show, the cluster to describe.")
    ] = None,
    by: Annotated[
        ClusterMethod | None,
        typer.Option(
            help="What to group by. The default is key; harmony groups by style, in any key."
        ),
    ] = None,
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
    relative_to: RelativeOption = None,
    show: Annotated[
        bool, typer.Option("--show", help="Print the stored clusters without clustering again.")
    ] = False,
    rename: Annotated[
        tuple[int, str] | None,
        typer.Option(metavar="ID NAME", help='Name a cluster. "" restores its automatic name.'),
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Group the library, store the clusters and print them.

    Clusters keep their ids from run to run. `tonal list --cluster ID` shows the tracks of one.
    """
    from indexer.cli.views.cluster_details import print_cluster
    from indexer.cli.views.clusters import print_clustering
    from indexer.cli.views.progress import progress_bar

    if shown is not None and not show:
        raise UsageError(
            f"write --show {shown} to describe that cluster, or -k {shown} to make that many"
        )
    if (show or rename) and (count or afresh):
        raise UsageError(
            "-k and --afresh make new clusters, so they cannot go with --show or --rename"
        )
    if playlists and (rename or shown is not None):
        raise UsageError("--playlists is for all the clusters; use it with --show alone")
    if relative_to and not playlists:
        raise UsageError("--relative-to needs --playlists FOLDER")
    library = context.library(strict=False)
    if rename:
        tell(f"Cluster {rename[0]} is now called '{library.rename_cluster(*rename)}'.")
        if not show:
            return
    if shown is not None:
        with progress_bar("Reading") as progress:
            details = library.show_cluster(shown, progress=progress)
        print_cluster(details, output)
        return
    files = {"playlists": playlists, "relative_to": relative_to}
    with progress_bar("Reading" if show else "Clustering") as progress:
        if show:
            clustering = library.clusters(by=by, progress=progress, **files)
        else:
            method = by or ClusterMethod.KEY
            clustering = library.cluster(
                by=method, k=count, afresh=afresh, progress=progress, **files
            )
    print_clustering(clustering, output)
    made = len(clustering.clusters)
    if not made and not clustering.unclustered:
        tell(library.why_none())
    elif count and made < count:
        tell(f"Too few tracks differ by {clustering.method} to make {counted(count, 'cluster')}.")
    if playlists:
        tell(f"{counted(made, 'playlist')} in {playlists}")
    if made and not (by or show):
        tell("`tonal cluster --by harmony` groups them by style, whatever their key.")
