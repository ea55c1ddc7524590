"""The commands that look at tracks: key, list and show."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import (
    Context,
    FileCommand,
    FilteredCommand,
    FormatOption,
    RelativeOption,
    TrackArgument,
    TrackFormatOption,
    WordsArgument,
    command,
)
from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import FileError
from indexer.records.choices import KeyMethod
from indexer.records.track import SortField
from indexer.runtime import keep_freed_memory
from indexer.system import host


@command(
    "key",
    "tonal key song.mp3",
    "tonal key *.flac --method template --format json",
    kind=FileCommand,
)
def key(
    context: Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Any audio files.")],
    method: Annotated[KeyMethod, typer.Option(help="How to detect the key.")] = KeyMethod.MODEL,
    output: TrackFormatOption = TrackFormat.TABLE,
) -> None:
    """Tell the key and the tempo of any file. It needs no database."""
    from indexer.cli.views.keys import print_file_keys
    from indexer.cli.views.progress import progress_bar

    keep_freed_memory()
    library = context.library()
    files, results, has_failed = host.expand_wildcards(files), [], False
    with progress_bar("Analysing") as progress:
        for done, file in enumerate(files):
            progress(done, len(files))
            try:
                results += library.keys_in(file, method)
            except FileError as error:
                tell(f"tonal: {error}")
                has_failed = True
    print_file_keys(results, output, library.naming(), library.settings.threshold)
    if has_failed:
        raise typer.Exit(1)


@command(
    "list",
    "tonal list daft punk",
    "tonal list --unsure --sort confidence --reverse --limit 20",
    "tonal list --compatible-with 8A --min-confidence 0.8 --format m3u > set.m3u",
    kind=FilteredCommand,
)
def list_tracks(
    context: Context,
    words: WordsArgument = None,
    missing: Annotated[
        bool, typer.Option("--missing", help="List the tracks whose files are gone.")
    ] = False,
    sort: Annotated[
        SortField | None,
        typer.Option(
            case_sensitive=False,
            help="The default is by path, or the order of --playlist. Keys go in Camelot order.",
        ),
    ] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Sort the other way.")] = False,
    limit: Annotated[int | None, typer.Option(metavar="N", help="List at most N tracks.")] = None,
    output: TrackFormatOption = TrackFormat.TABLE,
    relative_to: RelativeOption = None,
) -> None:
    """List the tracks that match.

    A confidence or a tempo that ends in ? is unsure: below the threshold of `tonal tag`.
    """
    from indexer.cli.views.tracks import print_tracks

    library, filters = context.library(strict=False), context.filters(words, missing=missing)
    tracks = library.tracks(filters, sort=sort, reverse=reverse, limit=limit)
    print_tracks(
        tracks,
        output,
        naming=library.naming(relative_to),
        with_tags=filters.mismatched,
        threshold=library.settings.threshold,
    )
    if not tracks:
        tell(library.why_none(filters))


@command("show", "tonal show blue in green", "tonal show ~/Music/song.flac --plot song.png")
def show(
    context: Context,
    track: TrackArgument,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw it, as PNG or SVG.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Show everything that is known of one track, with all its chords as a sheet."""
    from indexer.cli.views.details import print_details

    library = context.library(strict=False)
    details = library.show(" ".join(track))
    if plot:
        from indexer.cli.views.plot import write_plot

        write_plot(plot, details.track, details.sections, details.frames, details.chords)
    print_details(details, output, library.settings.threshold)
