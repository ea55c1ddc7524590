"""The user's own work as one CSV file, which outlasts the database: corrections and sets."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import UsageError
from indexer.formats.output import replacing
from indexer.formats.spreadsheets import text_of_cell, write_csv
from indexer.formats.tables import read_table
from indexer.library.sets.editing import SetEditor
from indexer.library.tracks.corrections import corrections_table, list_corrections, load_corrections
from indexer.records.results import Result
from indexer.records.track import Correction
from indexer.store.database import Database
from indexer.store.steps import Member


@dataclass(frozen=True, slots=True)
class LoadReport:
    corrected: int
    """How many tracks took a correction."""
    unmatched: list[Correction]
    sets: int
    """How many were added."""


def save_backup(database: Database, file: Path) -> tuple[list[Correction], int]:
    """Returns the corrections, and the number of sets. With neither, no backup is replaced."""
    corrections = list_corrections(database)
    sets = [each for each in SetEditor(database).read()[0] if each.members]
    if not (corrections or sets):
        return [], 0
    if file.suffix.lower() != ".csv":  # the slip of naming a song here must not cost the song
        raise UsageError(f"corrections are saved as CSV, so end '{file.name}' in .csv")
    table = corrections_table(corrections)
    if sets:
        members = ((m.path, None, m.audio_id, None, s.name) for s in sets for m in s.members)
        table = Result((*table.columns, "set"), [*((*row, None) for row in table.rows), *members])
    with replacing(file) as draft:
        write_csv(table, draft)
    return corrections, len(sets)


def load_backup(database: Database, file: Path) -> LoadReport:
    """Load any table of files, keys and tempos. A backup also has sets, as rows with audio ids."""
    rows = read_table(file, ["key", "tempo"], ["audio_id", "set"])
    corrected, unmatched = load_corrections(database, rows)
    sets = defaultdict[str, list[Member]](list)
    for row in rows:
        if (name := row.cells.get("set")) and (audio_id := row.cells.get("audio_id")):
            sets[text_of_cell(name)].append(Member(None, audio_id, row.path))
    return LoadReport(corrected, unmatched, SetEditor(database).restore(sets) if sets else 0)
