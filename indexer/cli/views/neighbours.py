"""The answers of a search, and groups of copies."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, print_answers, track_record
from indexer.formats.file_format import Naming
from indexer.records.track import PRINTED_FIELDS, Track, place_of
from indexer.text import clock

if TYPE_CHECKING:
    from indexer.library.search.progression import Passage
    from indexer.library.search.similar import Neighbour

_LAYOUT = (
    Column("Id", right=True),
    Column("Score", right=True),
    Column("    Key"),
    Column("Track", overflow="cut"),
)
_FIELDS = ("score", "reason", "copies", "is_version", "query_start", "start")


def print_neighbours(
    neighbours: Sequence["Neighbour"], output: TrackFormat, naming: Naming
) -> None:
    if output != TrackFormat.TABLE:
        print_answers(neighbours, _FIELDS, output, naming)
    elif neighbours:
        print_table((*_LAYOUT, Column("Why", overflow="wrap")), map(_row, neighbours))


def print_duplicates(groups: Sequence[Sequence[Track]], output: Format) -> None:
    numbered = [(number, track) for number, group in enumerate(groups, 1) for track in group]
    if output == Format.JSON:
        names = {"paths": "path", "ids": "id", "file_starts": "file_start"}
        print_json(
            [{key: [getattr(t, name) for t in g] for key, name in names.items()} for g in groups]
        )
    elif output == Format.CSV:
        records = ({"group": number, **track_record(track)} for number, track in numbered)
        print_csv(records, ("group", *PRINTED_FIELDS))
    elif groups:
        layout = [Column(heading, right=True) for heading in ("Group", "Id", "Time")]
        print_table(
            [*layout, Column("File", overflow="cut start")],
            (
                (number, track.id, clock(track.duration), place_of(track))
                for number, track in numbered
            ),
        )


def _row(neighbour: "Neighbour") -> tuple[object, ...]:
    files = f"; in {len(neighbour.copies) + 1} files" if neighbour.copies else ""
    return *_cells(neighbour), neighbour.reason + files


def print_passages(passages: Sequence["Passage"], output: TrackFormat, naming: Naming) -> None:
    if output != TrackFormat.TABLE:
        print_answers(passages, ("score", "reason", "start"), output, naming)
    elif passages:
        layout = (*_LAYOUT, Column("From", right=True), Column("Plays", overflow="wrap"))
        # The start is rounded down, to be cued from.
        print_table(layout, ((*_cells(p), clock(int(p.start)), p.reason) for p in passages))


def _cells(answer: "Neighbour | Passage") -> tuple[object, ...]:
    track = answer.track
    return track.id, f"{answer.score:.2f}", key_cell(track.key), track.name
