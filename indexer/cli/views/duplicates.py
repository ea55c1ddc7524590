"""The groups of files that hold one recording."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_csv, print_json
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.tracks import track_record
from indexer.library.tracks.copies import Coding
from indexer.records.track import PRINTED_FIELDS, Track, place_of
from indexer.text import clock

_CODING_FIELDS = ("format", "bit_rate", "size")
_LISTED_FIELDS = ("path", "id", "file_start", *_CODING_FIELDS)  # JSON has a list of each


def print_duplicates(
    groups: Sequence[Sequence[Track]], codings: Mapping[int, Coding], output: Format
) -> None:
    def record(track: Track) -> dict[str, object]:
        return track_record(track) | asdict(codings[track.id])

    def row(number: int, track: Track) -> tuple[object, ...]:
        coding = codings[track.id]
        quality = (coding.format, coding.bit_rate, f"{coding.size / 1e6:,.1f}")
        return number, track.id, clock(track.duration), *quality, place_of(track)

    numbered = [(number, track) for number, group in enumerate(groups, 1) for track in group]
    if output == Format.JSON:
        records = ([*map(record, group)] for group in groups)
        print_json([{f"{f}s": [each[f] for each in g] for f in _LISTED_FIELDS} for g in records])
    elif output == Format.CSV:
        rows = ({"group": number, **record(track)} for number, track in numbered)
        print_csv(rows, ("group", *PRINTED_FIELDS, *_CODING_FIELDS))
    elif groups:
        layout = [
            Column(heading, right=heading != "Format")
            for heading in ("Group", "Id", "Time", "Format", "kbit/s", "MB")
        ]
        print_table([*layout, Column("File", overflow="cut start")], (row(*n) for n in numbered))
