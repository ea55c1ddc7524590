"""The user's corrections."""

from collections.abc import Sequence

from indexer.cli.views.formats import Format
from indexer.cli.views.results import print_result
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, tempo_cell
from indexer.library.tracks.corrections import corrections_table
from indexer.records.track import Correction


def print_corrections(corrections: Sequence[Correction], output: Format) -> None:
    if output != Format.TABLE:
        print_result(corrections_table(corrections), output)
    elif corrections:
        layout = (
            Column("    Key"),
            Column("BPM ", right=True),
            Column("File", overflow="cut start"),
        )
        print_table(
            layout,
            (
                (each.key and key_cell(each.key), tempo_cell(each.tempo), each.path)
                for each in corrections
            ),
        )
