"""The command that searches by chords."""

from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import RelativeOption, TrackFormatOption, command
from indexer.cli.views.formats import TrackFormat
from indexer.records.filters import Filters

if TYPE_CHECKING:
    from indexer.store.database import Database


@command(
    "progression",
    'tonal progression "Am F C G"',
    'tonal progression "ii7 V7 Imaj7" --under ~/Music/Jazz --format m3u > two-five-one.m3u',
)
def progression(
    database: "Database",
    filters: Filters,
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
    from indexer.cli.views.passages import print_passages
    from indexer.cli.views.terminal import tell
    from indexer.library.search.progression import find_progression
    from indexer.library.tracks.lookup import find_tracks, why_none
    from indexer.records.track import Order

    passages = find_progression(database, " ".join(chords), filters, limit)
    print_passages(passages, output, relative_to)
    if passages:
        return
    if find_tracks(database, filters, Order(limit=1)):
        which = "" if filters == Filters() else " that passes the filters"
        tell(f"no track{which} clearly plays these chords")
    else:
        tell(why_none(database, filters))
