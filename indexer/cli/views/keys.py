"""The keys of files that need not be in the library."""

from collections.abc import Sequence

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import confidence_cell, key_cell, print_for_programs, tempo_cell
from indexer.formats.file_format import Naming
from indexer.library.tracks.file_keys import FileKey
from indexer.records.track import is_unsure

_FIELDS = (
    *("path", "artist", "title", "duration", "key", "confidence", "runner_up", "no_key_reason"),
    *("tagged_key", "camelot", "bpm", "tempo", "detected_tempo", "tempo_confidence"),
    *("file_start", "file_end", "title_key", "written_key"),
)


def print_file_keys(
    results: Sequence[FileKey], output: TrackFormat, naming: Naming, threshold: float
) -> None:
    if output != TrackFormat.TABLE:
        records = ({name: getattr(each, name) for name in _FIELDS} for each in results)
        print_for_programs(results, records, _FIELDS, output, naming)
    elif results:
        layout = (Column("    Key"), Column("Sure"), Column("Runner-up", overflow="wrap"))
        print_table(
            (*layout, Column("BPM ", right=True), Column("File", overflow="cut")),
            (
                (
                    key_cell(result.key),
                    confidence_cell(result.key, result.confidence, threshold),
                    result.runner_up or f"({result.no_key_reason})",
                    tempo_cell(
                        result.tempo,
                        unsure=is_unsure(not result.bpm, result.tempo_confidence, threshold),
                    ),
                    result.name,
                )
                for result in results
            ),
        )
