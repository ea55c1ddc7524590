"""The tracks that play a progression."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, print_tracks, track_record
from indexer.records.track import PRINTED_FIELDS
from indexer.text import clock

if TYPE_CHECKING:
    from indexer.library.search.progression import Passage

_LAYOUT = (
    Column("Id", right=True),
    Column("Score", right=True),
    Column("    Key"),
    Column("Track", overflow="cut"),
    Column("From", right=True),
    Column("Plays", overflow="wrap"),
)


def print_passages(
    passages: Sequence["Passage"], output: TrackFormat, relative_to: Path | None = None
) -> None:
    match output:
        case TrackFormat.JSON:
            print_json([*map(_record, passages)])
        case TrackFormat.CSV:
            print_csv(map(_record, passages), (*PRINTED_FIELDS, "score", "reason", "start"))
        case TrackFormat.TABLE if passages:
            print_table(_LAYOUT, map(_row, passages))
        case _:
            print_tracks([each.track for each in passages], output, relative_to=relative_to)


def _record(passage: "Passage") -> dict[str, object]:
    found = {"score": round(passage.score, 4), "reason": passage.reason, "start": passage.start}
    return track_record(passage.track) | found


def _row(passage: "Passage") -> tuple[object, ...]:
    track, start = passage.track, clock(int(passage.start))  # rounded down, to be cued from
    return track.id, f"{passage.score:.2f}", key_cell(track.key), track.name, start, passage.reason
