"""`tonal similar` and `tonal duplicates`."""

import re
from itertools import chain
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import (
    TRACK_HELP,
    Context,
    FilteredCommand,
    FormatOption,
    RelativeOption,
    TrackFormatOption,
    command,
)
from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import UsageError
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.runtime import keep_freed_memory
from indexer.text import counted

if TYPE_CHECKING:
    from indexer.library.front_end import FrontEnd

_TIME = re.compile(r"(\d{1,6}:([0-5]?\d:)?(?=[0-5]?\d(\.|$)))?\d{1,9}(\.\d+)?")
_LACKS = {
    Measure.OVERALL: "can be compared with it",
    Measure.SOUND: "has a sound to compare",
    Measure.MIX: "opens in a compatible key",
}


@command(
    "similar",
    "tonal similar blue in green",
    "tonal similar so what --by sound --per-artist 1",
    "tonal similar ~/Downloads/live.mp3 --by version --from 1:10 --to 2:00",
    "tonal similar id:12 --by mix --format m3u > next.m3u",
    "tonal similar favourites.m3u --limit 30",
    "tonal similar --playing --queue",
    kind=FilteredCommand,
)
def similar(
    context: Context,
    track: Annotated[list[str] | None, typer.Argument(metavar="[TRACK]", help=TRACK_HELP)] = None,
    by: Annotated[
        Measure,
        typer.Option(
            metavar="MEASURE",
            case_sensitive=False,
            help="What to look for: overall (versions, then similar sound and chords), harmony "
            "(the same chords in any key), sound (the same style), version (the same piece) or "
            "mix (what a DJ can play next). The published methods are profile, evolution, "
            "contour and cross-contour.",
        ),
    ] = Measure.OVERALL,
    limit: Annotated[int, typer.Option(metavar="N", help="How many answers.")] = 10,
    per_artist: Annotated[
        int | None, typer.Option(metavar="N", help="At most this many answers by one artist.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="Use TRACK from this time, as 75 or 1:15."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="Use TRACK up to this time.")
    ] = None,
    ignore_key: Annotated[
        bool | None,
        typer.Option(
            "--ignore-key/--keep-key",
            help="Whether the key counts. By default it counts for overall and profile, and not "
            "for evolution.",
            show_default=False,
        ),
    ] = None,
    all_copies: Annotated[
        bool, typer.Option("--all-copies", help="List each copy of a recording by itself.")
    ] = False,
    tempo_tolerance: Annotated[
        float | None,
        typer.Option(metavar="X", help="How far tempos may differ with --by mix; 0.06 is 6%."),
    ] = None,
    playing: Annotated[
        bool, typer.Option("--playing", help="Start from the song that MPD is playing.")
    ] = False,
    queue: Annotated[
        bool, typer.Option("--queue", help="With --playing, add the answers to MPD's queue.")
    ] = False,
    output: TrackFormatOption = TrackFormat.TABLE,
    relative_to: RelativeOption = None,
) -> None:
    """List the tracks most like TRACK, which may also be any audio file, or a playlist."""
    from indexer.cli.views.neighbours import print_neighbours

    if bool(track) == playing:
        raise UsageError("name one thing to start from: either a TRACK or --playing")
    if queue and not playing:
        raise UsageError(
            "--queue needs --playing: the playing song shows where MPD keeps its music"
        )
    library, filters = context.library(tempo_tolerance=tempo_tolerance), context.filters()
    keep_freed_memory()
    now = library.now_playing() if playing else None
    neighbours = library.similar(
        now.track if now else " ".join(track or ()),
        filters,
        by=by,
        limit=limit,
        start=seconds("--from", start),
        end=seconds("--to", end),
        ignore_key=ignore_key,
        all_copies=all_copies,
        per_artist=per_artist,
    )
    print_neighbours(neighbours, output, library.naming(relative_to))
    if not neighbours:
        lack = _LACKS.get(by, "has a key")
        which = "" if filters == Filters() else " that passes the filters"
        _tell_none(library, f"no other track{which} {lack}")
    elif now and queue:
        added = now.enqueue((each.track, each.copies) for each in neighbours)
        tell(f"added {counted(added, 'track')} to MPD's queue, for {now.track.name}")


@command(
    "duplicates",
    "tonal duplicates",
    "tonal duplicates --under ~/Music/Inbox --format json",
    kind=FilteredCommand,
)
def duplicates(context: Context, output: FormatOption = Format.TABLE) -> None:
    """List the groups of files that hold the same recording. Nothing is deleted."""
    from indexer.cli.views.duplicates import print_duplicates
    from indexer.cli.views.progress import progress_bar

    library, filters = context.library(strict=False), context.filters()
    with progress_bar("Comparing") as advance:
        groups = library.duplicates(filters, progress=advance)
    print_duplicates(groups, library.codings([*chain.from_iterable(groups)]), output)
    if not groups:
        which = "" if filters == Filters() else " that pass the filters"
        _tell_none(library, f"no two files{which} hold the same recording")


def seconds(option: str, text: str | None) -> float | None:
    if text is None:
        return None
    if not _TIME.fullmatch(text.strip()):
        raise UsageError(f"{option} takes a time such as 75, 1:15 or 1:02:30, not '{text}'")
    return sum(float(part) * 60.0**power for power, part in enumerate(text.split(":")[::-1]))


def _tell_none(library: "FrontEnd", message: str) -> None:
    tell(message if library.tracks(limit=1) else library.why_none())
