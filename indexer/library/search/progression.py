"""Finding the tracks that play a progression.

Every track is ranked by its stored chords. Their probabilities are not stored, though, and a wrong
chord or two can fake a short passage. So a weak answer is checked by running the chord model again.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import ChordTable, TrackChords
from indexer.detection.chords import SHORTEST_CHORD
from indexer.detection.estimate import KeyEstimate
from indexer.detection.model import chord_probabilities
from indexer.errors import UsageError
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.harmony import KEY, track_chords
from indexer.library.analysis.registry import load_analyses
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.progression import (
    Passages,
    clear_passages,
    find_passages,
    score_tracks,
)
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id
from indexer.text import counted
from indexer.theory.chords import CHORDS, NO_CHORD, Chord
from indexer.theory.keys import Key
from indexer.theory.numerals import roman_numeral
from indexer.theory.progressions import Progression, parse_progression

log = logging.getLogger(__name__)

# A track needs no check if the progression fills this share of it, in this many rounds. On
# Billboard's training songs, checking those too gains nothing.
_SURE_SHARE = 0.5
_SURE_ROUNDS = 3
_CHECKED_FRAMES = 2048  # six minutes, so that a DJ's whole set costs no more than a song
# The search ends when this many tracks in a row fail the check, which takes half a second. Those
# that rank lower are weaker still.
_MOST_FAILURES = 32
_BATCH = 32  # tracks that are read in one session


@dataclass(frozen=True, slots=True)
class Passage:
    """Where a track plays a progression."""

    track: Track
    score: float
    """From 0 to 1: mainly the share of the track that the progression fills."""
    reason: str
    start: float
    """Seconds from the start of the track."""


@dataclass(frozen=True, slots=True, eq=False)
class SelectedChords:
    """The n selected tracks that have chords, in no order."""

    ids: NDArray[np.int32]
    keys: NDArray[np.intp]
    """Indices into `KEYS`, or -1 for no key."""
    chords: TrackChords


def find_progression(
    database: Database, chords: str, filters: Filters, limit: int = 10
) -> list[Passage]:
    """The tracks that play `chords`, in any key and from any point of the loop, the best first."""
    if limit < 1:
        raise UsageError(f"--limit must be at least 1, not {limit}")
    progression = parse_progression(chords)
    for symbol, quality in progression.stand_ins:
        log.warning(
            "%s is sought as the %s triad on its root, since tonal names no diminished or "
            "augmented chords",
            symbol,
            quality,
        )
    with database.read() as session:
        session.select(filters)
        columns = session.arrays("search_chords")
        (waiting,) = session.values("count_without_chords")
    selected = SelectedChords(columns["id"], columns["key"].astype(np.intp), track_chords(columns))
    if waiting:
        log.warning("left out %s until `tonal scan` finds the chords", counted(waiting, "track"))
    answers: list[Passage] = []
    failures = 0
    for answer in _candidates(database, selected, progression):
        failures = 0 if answer else failures + 1
        if answer:
            answers.append(answer)
        if len(answers) == limit or failures == _MOST_FAILURES:
            break
    return answers


def _candidates(
    database: Database, selected: SelectedChords, progression: Progression
) -> Iterator[Passage | None]:
    """The tracks whose stored chords have it, best first. None for each that fails the check."""
    scores = np.zeros(len(selected.ids))
    for block in selected.chords.blocks():
        table = selected.chords.table(block).changes(SHORTEST_CHORD)
        scores[block] = score_tracks(table, progression, selected.keys[block])
    ranked = np.lexsort((selected.ids, -scores))[: np.count_nonzero(scores)]
    for row, track, estimate, frames in _read_tracks(database, selected.ids, ranked):
        one = slice(row, row + 1)
        table = selected.chords.table(one).changes(SHORTEST_CHORD)
        found = find_passages(table, progression, selected.keys[one])
        share = found.frames.sum() / table.sounding_frames(1)[0]
        shown = _passage_to_show(table, found, share, progression, frames)
        if shown is None:
            yield None
            continue
        start = round(int(table.starts[found.first[shown]]) * FRAME_SECONDS, 2)
        played = _played(table, found, shown, progression)
        rounds = int((found.chords // len(played)).sum())
        reason = _reason(played, _key_at(start, track, estimate), track.key, rounds, share)
        yield Passage(track, float(scores[row]), reason, start)


def _read_tracks(
    database: Database, ids: NDArray[np.int32], rows: NDArray[np.intp]
) -> Iterator[tuple[int, Track, KeyEstimate, NDArray[np.uint8]]]:
    """Each of these rows with its track, keys and chroma, unless it was forgotten meanwhile."""
    for first in range(0, len(rows), _BATCH):
        batch = {int(ids[row]): row for row in rows[first : first + _BATCH].tolist()}
        with database.read() as session:
            tracks = tracks_by_id(session, [*batch])
            features = load_analyses(session, [*batch])
        for i, row in batch.items():
            if i in tracks:
                yield row, tracks[i], features[i][KEY], features[i][CHROMA].frames


def _passage_to_show(
    table: ChordTable,
    found: Passages,
    share: float,
    progression: Progression,
    frames: NDArray[np.uint8],
) -> int | None:
    """The first sure passage that is over half as good as the best. None if none is sure."""
    worth = found.chords * found.weights
    if share < _SURE_SHARE or found.chords.sum() < _SURE_ROUNDS * len(progression.loop):
        around = int(table.starts[found.first[worth.argmax()]])
        probabilities = _probabilities(frames, around)
        worth *= clear_passages(table, found, len(progression.chords), probabilities)
    return int(np.argmax(worth > worth.max() / 2)) if worth.any() else None


def _probabilities(frames: NDArray[np.uint8], around: int) -> Floats:
    """Each frame's chord probabilities. They are 0 in silence and far from the frame `around`."""
    first = max(0, min(around - _CHECKED_FRAMES // 2, len(frames) - _CHECKED_FRAMES))
    checked = frames[first : first + _CHECKED_FRAMES]
    probabilities = np.zeros((len(frames), NO_CHORD + 1), np.float32)
    probabilities[first + np.flatnonzero(checked.any(axis=1))] = chord_probabilities(checked)
    return probabilities


def _played(
    table: ChordTable, found: Passages, passage: int, progression: Progression
) -> list[Chord]:
    """The track's own chords for the loop, in the order typed. Triads, unless it has sevenths."""
    loop, first = progression.loop, found.first[passage]
    chords = table.chords[first : first + found.chords[passage]]
    places = (np.arange(len(loop)) - found.phases[passage]) % len(loop)
    played = [CHORDS[np.bincount(chords[place :: len(loop)]).argmax()] for place in places]
    return played if any(chord.seventh for chord in loop) else [chord.triad for chord in played]


def _key_at(seconds: float, track: Track, estimate: KeyEstimate) -> Key | None:
    """The key of the section at that time, with the user's correction applied."""
    sections = estimate.settled_sections(track.key if track.corrected else None)
    keys = [section.key for section in sections if section.start <= seconds]
    return keys[-1] if keys else track.key


def _reason(
    played: list[Chord], key: Key | None, home: Key | None, rounds: int, share: float
) -> str:
    """As in "Em C G D (vi IV I V) 12 times, 64% of the track"."""
    symbols = " ".join(chord.symbol(key) for chord in played)
    if key:
        numerals = " ".join(roman_numeral(chord, key) for chord in played)
        symbols += f" ({numerals})" if key == home else f" ({numerals} in {key})"
    times = {1: "once", 2: "twice"}.get(rounds, f"{rounds} times")
    return f"{symbols} {times}, {max(share, 0.01):.0%} of the track"
