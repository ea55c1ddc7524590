"""The command that orders tracks into a set."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli.app import (
    Context,
    FilteredCommand,
    RelativeOption,
    TrackFormatOption,
    WordsArgument,
    command,
)
from indexer.cli.export import CollectionOption, OverwriteOption
from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import UsageError
from indexer.records.choices import EnergyCurve
from indexer.runtime import keep_freed_memory


@command(
    "plan",
    "tonal plan --playlist friday.m3u8",
    'tonal plan --tempo 120-128 --length 20 --first "night ferry" --save set.xml',
    "tonal plan --genre house --minutes 90 --energy-curve peak --seed 2 --save set.nml",
    kind=FilteredCommand,
)
def plan(
    context: Context,
    words: WordsArgument = None,
    first: Annotated[
        str | None, typer.Option(metavar="TRACK", help="Open with this track.")
    ] = None,
    last: Annotated[
        str | None, typer.Option(metavar="TRACK", help="Close with this track.")
    ] = None,
    length: Annotated[
        int | None, typer.Option(metavar="N", help="Pick N tracks instead of using all.")
    ] = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="N", help="Pick tracks that last about N minutes.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Each number gives another set.")
    ] = None,
    energy_curve: Annotated[
        EnergyCurve | None, typer.Option(help="How the energy should move through the set.")
    ] = None,
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="Only grade the order of --playlist.")
    ] = False,
    tempo_tolerance: Annotated[
        float | None, typer.Option(metavar="X", help="How far tempos may differ; 0.06 is 6%.")
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the set as .m3u8, .xml, .nml or .crate."),
    ] = None,
    collection: CollectionOption = None,
    overwrite: OverwriteOption = False,
    output: TrackFormatOption = TrackFormat.TABLE,
    relative_to: RelativeOption = None,
) -> None:
    """Order tracks into a set in which each transition fits in key, tempo and sound."""
    from indexer.cli.views.sets import print_set, tell_of_set

    if collection and not save:
        raise UsageError("--collection needs --save FILE.xml or FILE.nml, to write its copy to")
    library, filters = context.library(tempo_tolerance=tempo_tolerance), context.filters(words)
    keep_freed_memory()
    entries = library.plan(
        filters,
        first=first,
        last=last,
        length=length,
        minutes=minutes,
        seed=seed,
        energy_curve=energy_curve,
        keep_order=keep_order,
    )
    print_set(entries, output, library.naming(relative_to), library.settings.threshold)
    if not entries:
        tell(library.why_none(filters))
        return
    tell_of_set(entries)
    if save:
        from indexer.cli.views.exports import tell_of_export

        tracks = [entry.track for entry in entries]
        how = (collection, overwrite, relative_to, filters.playlist)
        tell_of_export(save, library.save_set_counted(save, tracks, *how))
