"""The command that searches by chords."""

from dataclasses import replace
from typing import Annotated

import typer

from indexer.cli.app import Context, FilteredCommand, RelativeOption, TrackFormatOption, command
from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.terminal import tell
from indexer.records.filters import Filters


@command(
    "progression",
    'tonal progression "Am F C G"',
    'tonal progression "ii7 V7 Imaj7" --under ~/Music/Jazz --format m3u > two-five-one.m3u',
    kind=FilteredCommand,
)
def progression(
    context: Context,
    chords: Annotated[
        list[str],
        typer.Argument(
            metavar="CHORDS", help="Symbols such as C-G/B-Am7-F, or numerals such as 'i bVII IV'."
        ),
    ],
    limit: Annotated[int, typer.Option(metavar="N", help="How many answers.")] = 10,
    output: TrackFormatOption = TrackFormat.TABLE,
    relative_to: RelativeOption = None,
) -> None:
    """List the tracks that play CHORDS, in any key and from any point of the loop."""
    from indexer.cli.views.neighbours import print_passages

    library, filters = context.library(strict=False), context.filters()
    passages = library.progression(" ".join(chords), filters, limit=limit)
    print_passages(passages, output, library.naming(relative_to))
    if passages:
        return
    if library.tracks(replace(filters, playlist=None, playlist_name=None), limit=1):
        which = "" if filters == Filters() else " that passes the filters"
        tell(f"no track{which} clearly plays these chords")
    else:
        tell(library.why_none(filters))
