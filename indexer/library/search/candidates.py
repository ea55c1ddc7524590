"""The tracks that a search may answer with, and what has been read of them so far."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.library.search.staleness import describe_anew, select_comparable
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.similarity.descriptor import Descriptors, read_descriptors
from indexer.similarity.fingerprints import LENGTH_SLACK, Fingerprint, same_recording
from indexer.similarity.overall import Harmonies
from indexer.similarity.steps import Frames
from indexer.store.database import Database
from indexer.store.frames import NO_FRAMES, load_frames
from indexer.store.search import load_search_columns

Rows = NDArray[np.intp]
"""Indices into the arrays of `Candidates.tracks`."""

_BATCH = 600  # tracks whose frames are read in one session; at most twice as many are held
_WITHOUT_DESCRIPTORS = (Measure.MIX, Measure.PROFILE, Measure.EVOLUTION)


class Candidates:
    """The tracks that pass the filters and have a key, with what one measure needs of them."""

    def __init__(self, database: Database, filters: Filters, measure: Measure) -> None:
        self._database = database
        self._frames: dict[int, Frames] = {}
        with_descriptors = measure not in _WITHOUT_DESCRIPTORS
        with database.read() as session:
            stale = select_comparable(session, filters, descriptors=with_descriptors)
            self.tracks = load_search_columns(
                session,
                descriptors=with_descriptors,
                sequences=measure == Measure.EVOLUTION,
            )
        describe_anew(database, stale, self.tracks.ids.tolist(), self.tracks.descriptors)

    def __len__(self) -> int:
        return len(self.tracks.ids)

    def row_of(self, track_id: int) -> int | None:
        rows = np.flatnonzero(self.tracks.ids == track_id)
        return int(rows[0]) if len(rows) else None

    @cached_property
    def descriptors(self) -> Descriptors:
        return read_descriptors(self.tracks.descriptors)

    @cached_property
    def harmonies(self) -> Harmonies:
        return Harmonies(self.tracks.keys, self.tracks.summaries, self.descriptors.chords)

    def copies_of(self, frames: Frames, rows: Rows) -> list[int]:
        """Those of the rows that hold this same recording."""
        ours = Fingerprint(frames)
        rows = rows[np.abs(self.descriptors.lengths[rows] - ours.length) <= LENGTH_SLACK]
        theirs = (Fingerprint(each) for batch in self.frames(rows) for each in batch)
        return [int(row) for row in rows if same_recording(ours, next(theirs))]

    def frames(self, rows: Sequence[int] | Rows) -> Iterator[list[Frames]]:
        """The frames of these tracks, in order, a batch at a time."""
        for start in range(0, len(rows), _BATCH):
            ids = self.tracks.ids[rows[start : start + _BATCH]].tolist()
            if unread := [i for i in ids if i not in self._frames]:
                if len(self._frames) > _BATCH:
                    self._frames = {i: self._frames[i] for i in ids if i in self._frames}
                with self._database.read() as session:
                    self._frames |= load_frames(session, unread)
            yield [self._frames.get(track_id, NO_FRAMES) for track_id in ids]
