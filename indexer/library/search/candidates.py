"""The tracks that a search may answer with, and what has been read of them so far."""

import logging
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.library.indexing.analysis import CURRENT
from indexer.similarity.copies import LENGTH_SLACK, Fingerprint, same_recording
from indexer.similarity.descriptor import Descriptors, read_descriptors
from indexer.similarity.measures import Measure
from indexer.similarity.overall import Harmonies
from indexer.similarity.steps import Frames
from indexer.store.analyses import load_frames
from indexer.store.database import Database
from indexer.store.records import Filters
from indexer.store.search import count_incomparable, load_search_columns
from indexer.store.session import Session

log = logging.getLogger(__name__)

Rows = NDArray[np.intp]
"""Indices into the arrays of `Candidates.tracks`."""

_BATCH = 600  # tracks whose frames are read in one session; at most twice as many are held
_WITHOUT_DESCRIPTORS = (Measure.MIX, Measure.PROFILE, Measure.EVOLUTION)
_NO_FRAMES = np.zeros((0, 24), np.uint8)  # for a track that is forgotten while we search


def select_comparable(session: Session, filters: Filters) -> None:
    """Set the session's `selection`, and say so if it must leave out stale tracks."""
    session.select(filters, fresh=CURRENT)
    if stale := count_incomparable(session):
        log.warning("left out %d of the tracks until `tonal scan` renews their features", stale)


class Candidates:
    """The tracks that pass the filters and have a key, with what one measure needs of them."""

    def __init__(self, database: Database, filters: Filters, measure: Measure) -> None:
        self._database = database
        self._frames: dict[int, Frames] = {}
        with database.read() as session:
            select_comparable(session, filters)
            self.tracks = load_search_columns(
                session,
                descriptors=measure not in _WITHOUT_DESCRIPTORS,
                sequences=measure == Measure.EVOLUTION,
            )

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
            yield [self._frames.get(track_id, _NO_FRAMES) for track_id in ids]
