"""The tracks that a search may answer with, and what has been read of them so far."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.detection.sound import SOUND_RECORD
from indexer.library.analysis.chroma import SEQUENCE
from indexer.library.analysis.harmony import DESCRIPTOR, RUNS
from indexer.library.analysis.sound import SOUND
from indexer.library.search.staleness import refresh_descriptors, select_comparable
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.similarity.chords import CHORD_RUNS
from indexer.similarity.descriptor import Descriptors, take_descriptors
from indexer.similarity.fingerprints import LENGTH_SLACK, Fingerprint, same_recording
from indexer.similarity.harmony import Harmonies
from indexer.similarity.steps import Frames
from indexer.store.database import Database
from indexer.store.frames import NO_FRAMES, load_frames
from indexer.store.search import load_column, load_search_columns

Rows = NDArray[np.intp]
"""Indices into the arrays of `Candidates`."""

_BATCH = 600  # tracks whose frames are read in one session; at most twice as many are held
_WITHOUT_DESCRIPTORS = (Measure.SOUND, Measure.MIX, Measure.PROFILE, Measure.EVOLUTION)
BY_SOUND = (Measure.OVERALL, Measure.SOUND)
_BY_SOUND_OR_CHORDS = (*BY_SOUND, Measure.HARMONY)


class Candidates:
    """The tracks that pass the filters, with what one measure needs of them.

    `tracks` and `len` cover the tracks that have a key. For overall, harmony and sound, `ids`
    and `sounds` also hold the tracks that have none, after the others.
    """

    def __init__(self, database: Database, filters: Filters, measure: Measure) -> None:
        self._database = database
        self._frames: dict[int, Frames] = {}
        with database.read() as session:
            select_comparable(session, filters)
            self.tracks = load_search_columns(session)
            self.ids = keyed = self.tracks.ids
            sounds, runs = [], []
            if measure in _BY_SOUND_OR_CHORDS:
                self.ids = np.append(keyed, self.tracks.keyless_ids)
                sounds = load_column(session, SOUND, "sound", self.ids)
                runs = load_column(session, RUNS, "chord_runs", self.ids)
            # These come first, so that the descriptors can take the memory that unpacking frees.
            self.sounds, self.lacking_sound = unpack_records(sounds, SOUND_RECORD)
            self._runs, self.lacking_runs = unpack_records(runs, CHORD_RUNS)
            self._descriptors: list[bytes] = []
            self.sequences: list[NDArray[np.uint8]] = []
            if measure not in _WITHOUT_DESCRIPTORS:
                self._descriptors = load_column(session, DESCRIPTOR, "descriptor", keyed)
            if measure == Measure.EVOLUTION:
                self.sequences = load_column(session, SEQUENCE, "tonal_sequence", keyed)
        refresh_descriptors(database, keyed.tolist(), self._descriptors)

    def __len__(self) -> int:
        return len(self.tracks.ids)

    def row_of(self, track_id: int) -> int | None:
        rows = np.flatnonzero(self.tracks.ids == track_id)
        return int(rows[0]) if len(rows) else None

    def for_all(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        """Pad the scores of the first rows with NaN, to the length of `ids`."""
        return np.append(scores, np.full(len(self.ids) - len(scores), np.nan))

    @cached_property
    def descriptors(self) -> Descriptors:
        return take_descriptors(self._descriptors)

    @cached_property
    def harmonies(self) -> Harmonies:
        tracks, chords, runs = self.tracks, self.descriptors.chords, self._runs[: len(self)]
        return Harmonies(tracks.keys, tracks.confidences, tracks.summaries, chords, runs)

    def copies_of(self, frames: Frames, rows: Rows) -> list[int]:
        """Those of the rows that hold this same recording."""
        ours = Fingerprint(frames)
        rows = rows[np.abs(self.descriptors.lengths[rows] - ours.length) <= LENGTH_SLACK]
        theirs = (Fingerprint(each) for batch in self.frames(rows) for each in batch)
        return [int(row) for row in rows if same_recording(ours, next(theirs))]

    def frames(self, rows: Sequence[int] | Rows) -> Iterator[list[Frames]]:
        """The frames of these tracks, in order, a batch at a time."""
        for start in range(0, len(rows), _BATCH):
            ids = self.ids[rows[start : start + _BATCH]].tolist()
            if unread := [i for i in ids if i not in self._frames]:
                if len(self._frames) > _BATCH:
                    self._frames = {i: self._frames[i] for i in ids if i in self._frames}
                with self._database.read() as session:
                    self._frames |= load_frames(session, unread)
            yield [self._frames.get(track_id, NO_FRAMES) for track_id in ids]


def unpack_records(packed: list[bytes], record: np.dtype[np.void]) -> tuple[NDArray[np.void], int]:
    """Returns the records, with zeros for the empty ones, and the number of those.

    The list is emptied, to free its memory.
    """
    blank, lacking = bytes(record.itemsize), packed.count(b"")
    filled = [each or blank for each in packed] if lacking else packed
    records = np.frombuffer(b"".join(filled), record)
    packed.clear()
    return records, lacking
