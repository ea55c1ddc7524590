"""Bringing stale features up to date from stored frames, as after a new key model."""

from collections.abc import Iterator

from indexer.library.indexing.analysis import CURRENT, renew
from indexer.store import analyses
from indexer.store.database import Database

_BATCH = 100


def renew_stale(database: Database) -> Iterator[tuple[int, int]]:
    """Needs no audio. Yields the tracks done and their total after each stored batch."""
    with database.read() as session:
        stale = analyses.stale_tracks(session, CURRENT)
    for start in range(0, len(stale), _BATCH):
        ids = stale[start : start + _BATCH]
        with database.read() as session:
            old, frames = analyses.load_features(session, ids), analyses.load_frames(session, ids)
        new = {track: renew(features, frames[track]) for track, features in old.items()}
        with database.write() as session:
            # Another process may have renewed, reanalysed or forgotten some meanwhile.
            still = analyses.stale_tracks(session, CURRENT)
            analyses.save_features(session, {i: new[i] for i in new.keys() & still})
        yield start + len(ids), len(stale)
