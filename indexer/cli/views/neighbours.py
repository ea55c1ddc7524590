"""The answers of `similar` and of `progression`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, print_answers
from indexer.formats.file_format import Naming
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


def _row(neighbour: "Neighbour") -> tuple[object, ...]:
    files = f"; in {len(neighbour.copies) + 1} files" if neighbour.copies else ""
    return *_cells(neighbour), neighbour.reason + files


def print_passages(passages: Sequence["Passage"], output: TrackFormat, naming: Naming) -> None:
    if output != TrackFormat.TABLE:
        print_answers(passages, ("score", "reason", "start"), output, naming)
    elif passages:
        layout = (*_LAYOUT, Column("From", right=True), Column("Plays", overflow="wrap"))
        # The start is rounded down, so that playing from there misses nothing.
        print_table(layout, ((*_cells(p), clock(int(p.start)), p.reason) for p in passages))


def _cells(answer: "Neighbour | Passage") -> tuple[object, ...]:
    track = answer.track
    return track.id, f"{answer.score:.2f}", key_cell(track.key), track.name
