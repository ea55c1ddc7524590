"""The tracks that a search may answer with, and what has been read of them so far."""

import logging
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.library.indexing.analysis import CURRENT
from indexer.similarity.descriptor import Sketches, read_sketches
from indexer.similarity.measures import Measure
from indexer.similarity.steps import Frames
from indexer.store.analyses import load_frames
from indexer.store.database import Database
from indexer.store.records import Filters
from indexer.store.search import count_incomparable, load_candidates
from indexer.store.session import Session

log = logging.getLogger(__name__)

Places = NDArray[np.intp]
"""Positions in a pool's `tracks`."""

_BATCH = 600  # tracks whose frames are read in one visit; at most twice as many are held
_UNSKETCHED = (Measure.MIX, Measure.PROFILE, Measure.EVOLUTION)
_NO_FRAMES = np.zeros((0, 24), np.uint8)  # for a track that is forgotten while we search


def select_comparable(session: Session, filters: Filters) -> None:
    """Set the session's `selection`, and say so if it must leave out stale tracks."""
    session.select(filters, fresh=CURRENT)
    if stale := count_incomparable(session):
        log.warning("left out %d of the tracks until `tonal scan` renews their features", stale)


class Pool:
    """The tracks that pass the filters and have a key, with what one measure needs of them."""

    def __init__(self, database: Database, filters: Filters, measure: Measure) -> None:
        self._database = database
        self._frames: dict[int, Frames] = {}
        with database.read() as session:
            select_comparable(session, filters)
            self.tracks = load_candidates(
                session,
                descriptors=measure not in _UNSKETCHED,
                sequences=measure == Measure.EVOLUTION,
            )

    def __len__(self) -> int:
        return len(self.tracks.ids)

    @cached_property
    def sketches(self) -> Sketches:
        return read_sketches(self.tracks.descriptors)

    def frames(self, places: Sequence[int] | Places) -> Iterator[list[Frames]]:
        """The frames of these tracks, in order, a batch at a time."""
        for start in range(0, len(places), _BATCH):
            ids = self.tracks.ids[places[start : start + _BATCH]].tolist()
            if unread := [i for i in ids if i not in self._frames]:
                if len(self._frames) > _BATCH:
                    self._frames = {i: self._frames[i] for i in ids if i in self._frames}
                with self._database.read() as session:
                    self._frames |= load_frames(session, unread)
            yield [self._frames.get(track_id, _NO_FRAMES) for track_id in ids]
