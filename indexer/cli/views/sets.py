"""A planned set."""

import sys
from collections.abc import Sequence

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.terminal import tell
from indexer.cli.views.tracks import key_cell, print_answers, tempo_cell
from indexer.formats.file_format import Naming
from indexer.library.sets.planning import SetEntry
from indexer.records.track import Track, is_unsure
from indexer.text import clock, counted
from indexer.theory.notation import Notation, format_key

_CLASHES_NAMED = 10


def print_set(
    entries: Sequence[SetEntry], output: TrackFormat, naming: Naming, threshold: float
) -> None:
    """The table marks the tempos whose confidence is below `threshold`."""
    if output != TrackFormat.TABLE:
        print_answers(entries, ("score", "reason", "clash"), output, naming)
    elif entries:
        layout = [Column("#", right=True), Column("    Key")]
        layout += [Column("Changes" * any(_changes(each.track) for each in entries))]
        layout += [Column("BPM ", right=True)]
        layout += [Column("Track", overflow="cut"), Column("Fit"), Column("Move", overflow="wrap")]
        print_table(layout, (_row(*each, threshold) for each in enumerate(entries, 1)))


def tell_of_set(entries: Sequence[SetEntry], threshold: float, *, kept_order: bool) -> None:
    """Its length, its clashes by name, and how much of it rests on unsure keys."""
    sys.stdout.flush()  # so that in a log this comes after the set
    tracks = [entry.track for entry in entries]
    bad = [place for place, entry in enumerate(entries) if entry.clash]
    count = f"{len(bad):,} clash{'es' * (len(bad) > 1)}" if bad else "no clash"
    remark = " that could not be avoided" if bad and not kept_order else ""
    length = clock(sum(track.duration for track in tracks))
    tell(f"{counted(len(tracks), 'track')}, {length}, with {count}{remark}{':' if bad else '.'}")
    for place in bad[:_CLASHES_NAMED]:
        tell(f"  {tracks[place - 1].name} into {tracks[place].name}: {entries[place].reason}")
    if len(bad) > _CLASHES_NAMED:
        tell(f"  and {len(bad) - _CLASHES_NAMED:,} more")
    if unsure := sum(is_unsure(bool(track.key), track.confidence, threshold) for track in tracks):
        tell(f"Unsure of the key of {counted(unsure, 'track')}; --min-confidence leaves such out.")
    if unmeasured := sum(track.tempo_confidence is None and not track.tempo for track in tracks):
        tell(f"The tempo of {counted(unmeasured, 'track')} is not measured yet; run `tonal scan`.")


def _row(number: int, entry: SetEntry, threshold: float) -> tuple[object, ...]:
    track = entry.track
    tempo = tempo_cell(track.tempo, unsure=track.has_unsure_tempo(threshold))
    score = None if entry.score is None else f"{entry.score:.2f}"
    return number, key_cell(track.key), _changes(track), tempo, track.name, score, entry.reason


def _changes(track: Track) -> str:
    """The opening and the closing key, unless both are the track's own."""
    ends = [key for key in (track.opening_key, track.closing_key) if key]
    codes = (format_key(key, Notation.CAMELOT) for key in ends)
    return " to ".join(codes) if {*ends} - {track.key} else ""
