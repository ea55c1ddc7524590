"""The answers of a search, and groups of copies."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, print_tracks, track_record
from indexer.records.track import PRINTED_FIELDS, Track
from indexer.text import clock

if TYPE_CHECKING:
    from indexer.library.search.similar import Neighbour

_FIELDS = ("score", "reason", "copies", "is_version", "query_start", "start")


def print_neighbours(
    neighbours: Sequence["Neighbour"], output: TrackFormat, relative_to: Path | None = None
) -> None:
    if output == TrackFormat.JSON:
        print_json([*map(_record, neighbours)])
    elif output == TrackFormat.CSV:
        print_csv(map(_record, neighbours), (*PRINTED_FIELDS, *_FIELDS))
    elif output != TrackFormat.TABLE:
        print_tracks([each.track for each in neighbours], output, relative_to=relative_to)
    elif neighbours:
        layout = [Column("Id", right=True), Column("Score", right=True), Column("    Key")]
        layout += [Column("Track", overflow="cut"), Column("Why", overflow="wrap")]
        print_table(layout, map(_row, neighbours))


def print_duplicates(groups: Sequence[Sequence[Track]], output: Format) -> None:
    numbered = [(number, track) for number, group in enumerate(groups, 1) for track in group]
    if output == Format.JSON:
        print_json([{"paths": [t.path for t in g], "ids": [t.id for t in g]} for g in groups])
    elif output == Format.CSV:
        records = ({"group": number, **track_record(track)} for number, track in numbered)
        print_csv(records, ("group", *PRINTED_FIELDS))
    elif groups:
        layout = [Column(heading, right=True) for heading in ("Group", "Id", "Time")]
        print_table(
            [*layout, Column("File", overflow="cut start")],
            ((number, track.id, clock(track.duration), track.path) for number, track in numbered),
        )


def _record(neighbour: "Neighbour") -> dict[str, object]:
    return {
        **track_record(neighbour.track),
        "score": round(neighbour.score, 4),
        "reason": neighbour.reason,
        "copies": [*neighbour.copies],
        "is_version": neighbour.is_version,
        "query_start": neighbour.query_start,
        "start": neighbour.start,
    }


def _row(neighbour: "Neighbour") -> tuple[object, ...]:
    track = neighbour.track
    files = f"; in {len(neighbour.copies) + 1} files" if neighbour.copies else ""
    score = f"{neighbour.score:.2f}"
    return track.id, score, key_cell(track.key), track.name, neighbour.reason + files
