"""The command that orders tracks into a set."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import RelativeOption, TrackFormatOption, WordsArgument, command
from indexer.cli.export import CollectionOption, OverwriteOption
from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import UsageError
from indexer.records.filters import Filters
from indexer.runtime import keep_freed_memory

if TYPE_CHECKING:
    from indexer.library.settings import Settings
    from indexer.store.database import Database


@command(
    "plan",
    "tonal plan --playlist friday.m3u8",
    'tonal plan --tempo 120-128 --length 20 --first "night ferry" --save set.xml',
)
def plan(
    database: "Database",
    filters: Filters,
    settings: "Settings",
    words: WordsArgument = None,
    first: Annotated[str | None, typer.Option(metavar="TRACK", help="Open with this.")] = None,
    last: Annotated[str | None, typer.Option(metavar="TRACK", help="Close with this.")] = None,
    length: Annotated[
        int | None, typer.Option(metavar="N", help="Pick so many, in place of ordering all.")
    ] = None,
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="Only grade the order of --playlist.")
    ] = False,
    tempo_tolerance: Annotated[
        float | None, typer.Option(metavar="X", help="The share by which tempos may differ.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write it, as .m3u8 or Rekordbox .xml.")
    ] = None,
    collection: CollectionOption = None,
    overwrite: OverwriteOption = False,
    output: TrackFormatOption = TrackFormat.TABLE,
    relative_to: RelativeOption = None,
) -> None:
    """Order tracks into a set in which each move fits in key and tempo."""
    from indexer.cli.views.rekordbox import tell_of_export
    from indexer.cli.views.sets import print_set, tell_of_set
    from indexer.library.sets.planning import PlanOptions, plan_set
    from indexer.library.sets.rekordbox import RekordboxOptions
    from indexer.library.sets.saving import save_set
    from indexer.library.tracks.lookup import find_track, why_none

    if collection and not save:
        raise UsageError("--collection needs --save FILE.xml, for its changed copy")
    filters = replace(filters, words=tuple(words or ()))
    options = PlanOptions(
        first=None if first is None else find_track(database, first),
        last=None if last is None else find_track(database, last),
        length=length,
        keep_order=keep_order,
        tempo_tolerance=settings.tempo_tolerance if tempo_tolerance is None else tempo_tolerance,
    )
    keep_freed_memory()
    entries = plan_set(database, filters, options)
    print_set(entries, output, relative_to, settings.threshold)
    if not entries:
        tell(why_none(database, filters))
        return
    tell_of_set(entries, settings.threshold, kept_order=keep_order)
    if save:
        how = RekordboxOptions(
            collection=collection, overwrite=overwrite, notation=settings.notation
        )
        tracks = [entry.track for entry in entries]
        tell_of_export(save, save_set(database, tracks, save, how, relative_to, filters.playlist))
