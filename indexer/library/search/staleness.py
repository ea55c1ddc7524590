"""Searching between an upgrade and the next scan, while some stored features are out of date."""

import logging
from collections.abc import Sequence

from indexer.library.analysis.chroma import CHROMA, CONTOUR, SEQUENCE, SUMMARY
from indexer.records.features import StoredFeature
from indexer.records.filters import Filters
from indexer.similarity.descriptor import describe
from indexer.store.database import Database
from indexer.store.features import fresh_sql, stale_features
from indexer.store.frames import NO_FRAMES, load_frames
from indexer.store.session import Session
from indexer.text import counted

log = logging.getLogger(__name__)

_COMPARED: tuple[StoredFeature, ...] = (CHROMA, SUMMARY, CONTOUR, SEQUENCE)
_BATCH = 600  # tracks whose frames are read in one session


def select_comparable(session: Session, filters: Filters) -> None:
    """Set the session's `selection`, and say so if it must leave out stale tracks."""
    session.select(filters, conditions=map(fresh_sql, _COMPARED))
    if left := len(stale_features(session, _COMPARED, only_present=True)):
        log.warning("left out %d of the tracks until `tonal scan` has analysed them again", left)


def refresh_descriptors(database: Database, ids: Sequence[int], descriptors: list[bytes]) -> None:
    """Compute the descriptors of `ids` that are empty because they are stale. None is stored."""
    rows = [row for row, descriptor in enumerate(descriptors) if not descriptor]
    if rows:
        log.warning(
            "searches are slower, and ignore the chords of %s, until you run `tonal scan`",
            counted(len(rows), "track"),
        )
    for start in range(0, len(rows), _BATCH):
        batch = rows[start : start + _BATCH]
        with database.read() as session:
            frames = load_frames(session, [ids[row] for row in batch])
        for row in batch:  # a track that is forgotten meanwhile is described as silent
            descriptors[row] = describe(frames.get(ids[row], NO_FRAMES))
