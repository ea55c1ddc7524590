"""Lists of tracks, in every format."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.json_csv import print_records
from indexer.cli.views.table import Column, Styled, print_table
from indexer.cli.views.terminal import key_style, prepare_output, tell
from indexer.formats.file_format import Naming
from indexer.formats.playlists import Playable, m3u, playable_paths
from indexer.records.track import PRINTED_FIELDS, Track, is_unsure
from indexer.text import clock, printable, rounded_down, utf8_name
from indexer.theory.keys import Key
from indexer.theory.notation import Notation, format_key

_KEY_CELLS: dict[Key | None, Styled] = {None: Styled("    none", key_style(None))}


def track_record(track: Track) -> dict[str, object]:
    """A track's JSON object, or its CSV row."""
    return {field: getattr(track, field) for field in PRINTED_FIELDS}


def key_cell(key: Key | None) -> Styled:
    """As in "11A F# minor", in the key's colour."""
    if key and key not in _KEY_CELLS:
        _KEY_CELLS[key] = Styled(f"{format_key(key, Notation.CAMELOT):>3} {key}", key_style(key))
    return _KEY_CELLS[key]


def confidence_cell(key: Key | None, confidence: float, threshold: float) -> str:
    """As in "0.93 " or, if unsure, "0.62?"."""
    mark = "?" if is_unsure(bool(key), confidence, threshold) else " "
    return rounded_down(confidence) + mark if key else ""


def tempo_cell(tempo: float | None, *, unsure: bool = False) -> str:
    """As in "128.0 " or "93.5?"."""
    return f"{tempo:.1f}{'?' if unsure else ' '}" if tempo else ""


def print_tracks(
    tracks: Sequence[Track],
    output: TrackFormat,
    *,
    naming: Naming,
    with_tags: bool = False,
    threshold: float = 0,
) -> None:
    """`with_tags` gives the table each file's own key, and how it differs from ours.

    The table marks the keys and tempos whose confidence is below `threshold`.
    """
    if output != TrackFormat.TABLE:
        print_for_programs(tracks, map(track_record, tracks), PRINTED_FIELDS, output, naming)
    elif tracks:
        _print_table(tracks, with_tags, threshold)


def print_answers(
    answers: Sequence[Any], fields: Sequence[str], output: TrackFormat, naming: Naming
) -> None:
    """Print for programs. Each answer has a `track` and these `fields`, which include `score`."""
    records = (
        track_record(each.track)
        | {name: getattr(each, name) for name in fields}
        | {"score": each.score and round(each.score, 4)}
        for each in answers
    )
    tracks = [each.track for each in answers]
    print_for_programs(tracks, records, (*PRINTED_FIELDS, *fields), output, naming)


def print_for_programs(
    tracks: Iterable[Playable],
    records: Iterable[Mapping[str, object]],
    fields: Sequence[str],
    output: TrackFormat,
    naming: Naming,
) -> None:
    """Print in any format but a table."""
    if output == TrackFormat.M3U:
        prepare_output(utf8=True)
        sys.stdout.write(m3u(tracks, naming))
    elif output == TrackFormat.PATHS:
        _print_paths(path for _, path in playable_paths(tracks, naming))
    else:
        print_records(records, fields, output)


def _print_paths(paths: Iterable[Path]) -> None:
    prepare_output(utf8=True)
    clean = printable if sys.stdout.isatty() else str
    for path in map(utf8_name, paths):
        if "\n" in path:  # a script would take the second line for another file
            tell(f"left out {path}, whose name has a line break; --format json has it")
        else:
            print(clean(path))


def _print_table(tracks: Sequence[Track], with_tags: bool, threshold: float) -> None:
    layout = [Column("Id", right=True), Column("    Key"), Column("Sure")]
    if with_tags:
        layout += [Column("    Tagged"), Column("Differs")]
    else:
        layout += [Column(heading, right=True) for heading in ("BPM ", "Energy", "Time")]
    print_table(
        [*layout, Column("Track", overflow="cut")],
        (
            (
                track.id,
                key_cell(track.key),
                "yours"
                if track.corrected
                else confidence_cell(track.key, track.confidence, threshold),
                *(
                    (key_cell(track.tagged_key), track.mismatch)
                    if with_tags
                    else (
                        tempo_cell(track.tempo, unsure=track.has_unsure_tempo(threshold)),
                        track.energy or "",
                        clock(track.duration),
                    )
                ),
                track.name,
            )
            for track in tracks
        ),
    )
