"""A planned set."""

import sys
from collections.abc import Sequence

from indexer.cli.views.formats import TrackFormat
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.terminal import tell
from indexer.cli.views.tracks import key_cell, print_answers, tempo_cell
from indexer.formats.file_format import Naming
from indexer.library.sets.planning import TRANSITION_FIELDS, SetEntry
from indexer.records.track import Track
from indexer.text import clock, counted, rounded_down
from indexer.theory.notation import Notation, format_key

_MOST_NAMED = 10


def print_set(
    entries: Sequence[SetEntry], output: TrackFormat, naming: Naming, threshold: float
) -> None:
    """The table marks the tempos whose confidence is below `threshold`."""
    if output != TrackFormat.TABLE:
        print_answers(entries, TRANSITION_FIELDS, output, naming)
    elif entries:
        layout = [Column("#", right=True), Column("    Key")]
        layout += [Column("Changes" * any(_changes(each.track) for each in entries))]
        layout += [Column("BPM ", right=True), Column("Energy", right=True)]
        layout += [Column("Track", overflow="cut"), Column("Chance", right=True)]
        layout += [Column("Transition", overflow="wrap")]
        print_table(layout, (_row(*each, threshold) for each in enumerate(entries, 1)))


def tell_of_set(entries: Sequence[SetEntry]) -> None:
    """Print the set's length, and name its clashes and doubtful transitions."""
    sys.stdout.flush()  # so that in a log this comes after the set
    tracks = [entry.track for entry in entries]
    clashes = [place for place, entry in enumerate(entries) if entry.clash]
    doubtful = [place for place, entry in enumerate(entries) if entry.doubtful]
    flaws = f"{len(clashes):,} clash{'es' * (len(clashes) > 1)}" if clashes else "no clash"
    flaws += " that could not be avoided" * any(entry.unavoidable for entry in entries)
    if doubtful:
        flaws += f" {'and' if clashes else 'but'} {counted(len(doubtful), 'doubtful transition')}"
    length = clock(sum(track.duration for track in tracks))
    stop = ":" if clashes or doubtful else "."
    tell(f"{counted(len(tracks), 'track')}, {length}, with {flaws}{stop}")
    for places in (clashes, doubtful):
        for place in places[:_MOST_NAMED]:
            tell(f"  {tracks[place - 1].name} into {tracks[place].name}: {_flaw(entries[place])}")
        if len(places) > _MOST_NAMED:
            tell(f"  and {len(places) - _MOST_NAMED:,} more")
    if doubtful:
        tell("Listen to those tracks, and settle their keys with `tonal set-key`.")
    if unmeasured := sum(track.tempo_confidence is None and not track.tempo for track in tracks):
        tell(f"The tempo of {counted(unmeasured, 'track')} is not measured yet; run `tonal scan`.")


def _flaw(entry: SetEntry) -> str | None:
    return entry.reason if entry.clash else f"a chance of {_percent(entry)} that the keys fit"


def _percent(entry: SetEntry) -> str:
    """Rounded down, so that only a certain fit shows as 100%."""
    return f"{float(rounded_down(entry.chance or 0)):.0%}"


def _row(number: int, entry: SetEntry, threshold: float) -> tuple[object, ...]:
    track = entry.track
    tempo = tempo_cell(track.tempo, unsure=track.has_unsure_tempo(threshold))
    chance = None if entry.chance is None else _percent(entry) + ("?" if entry.doubtful else " ")
    key = key_cell(track.key)
    return number, key, _changes(track), tempo, track.energy, track.name, chance, entry.reason


def _changes(track: Track) -> str:
    """The opening and the closing key, unless both are the track's own."""
    ends = [key for key in (track.opening_key, track.closing_key) if key]
    codes = (format_key(key, Notation.CAMELOT) for key in ends)
    return " to ".join(codes) if {*ends} - {track.key} else ""
