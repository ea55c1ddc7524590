"""Tags new tracks, once nothing can still be writing to them."""

import logging
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from threading import Event

from indexer.library.settings import Settings
from indexer.library.tagging.steps import Status
from indexer.library.tagging.writing import tag_tracks
from indexer.store.database import Database
from indexer.tags.busy import is_being_written

log = logging.getLogger(__name__)

# Replacing a file under a stalled download would lose the rest of it. Linux tells who is writing,
# and Windows refuses the replacement. Elsewhere only a long silence shows that it has ended.
_QUIET_SECONDS = 2 if sys.platform in ("linux", "win32") else 60
_LARGEST_RUN = 100


class Tagger:
    def __init__(self, database: Database, settings: Settings, stop: Event) -> None:
        self._database, self._settings, self._stop = database, settings, stop
        self._waiting: dict[int, tuple[Path, float]] = {}

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, tracks: Mapping[int, Path]) -> None:
        due = time.monotonic() + _QUIET_SECONDS
        self._waiting.update((track, (path, due)) for track, path in tracks.items())

    def tag_due(self) -> None:
        """One batch, as one run that `undo` can take back."""
        now = time.monotonic()
        due = [(track, path) for track, (path, at) in self._waiting.items() if at <= now]
        batch = dict(due[:_LARGEST_RUN])
        busy = {track: path for track, path in batch.items() if _may_be_growing(path)}
        self.add(busy)
        if ready := batch.keys() - busy.keys():
            for step in tag_tracks(self._database, ready, self._settings, self._stop):
                if step.status == Status.WRITTEN:
                    log.info("tagged %s as %s", step.path, step.new)
                elif step.reason:
                    log.info("did not tag %s: %s", step.path, step.reason)
            for track in ready:
                del self._waiting[track]


def _may_be_growing(path: Path) -> bool:
    try:
        return 0 <= time.time() - path.stat().st_mtime < _QUIET_SECONDS or is_being_written(path)
    except OSError:
        return False
