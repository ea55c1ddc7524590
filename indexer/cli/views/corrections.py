"""The user's corrections, printed or saved."""

from collections.abc import Sequence
from pathlib import Path

from indexer.cli.views.formats import Format
from indexer.cli.views.results import print_result, save_csv
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import key_cell, tempo_cell
from indexer.errors import UsageError
from indexer.formats.output import replacing
from indexer.records.track import Correction
from indexer.store.adhoc import Result


def print_corrections(corrections: Sequence[Correction], output: Format) -> None:
    if output != Format.TABLE:
        print_result(_table(corrections), output)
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


def save_corrections(corrections: Sequence[Correction], file: Path) -> None:
    if file.suffix.lower() != ".csv":  # the slip of naming a song here must not cost the song
        raise UsageError(f"corrections are saved as CSV, so end '{file.name}' in .csv")
    with replacing(file) as draft:
        save_csv(_table(corrections), draft)


def _table(corrections: Sequence[Correction]) -> Result:
    rows = [(each.path, each.key, each.audio_id, each.tempo) for each in corrections]
    return Result(("path", "key", "audio_id", "tempo"), rows)
