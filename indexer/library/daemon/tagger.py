"""Tags new tracks, once nothing can still be writing to them.

The queue is also kept in the database, so that stopping the daemon loses no track.
"""

import logging
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from threading import Event

from indexer.library.settings import Settings
from indexer.library.tagging.steps import Status
from indexer.library.tagging.writing import STALL_SECONDS, tag_tracks
from indexer.library.tracks.lookup import find_tracks
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.store import files
from indexer.store.database import Database
from indexer.store.songs import known_songs
from indexer.system import host

log = logging.getLogger(__name__)

# Replacing a file under a stalled download would lose the rest of it. Where the system tells who is
# writing, a moment's quiet will do. Elsewhere we wait for `STALL_SECONDS`.
_QUIET_SECONDS = 2
_LARGEST_RUN = 100


@dataclass(frozen=True, slots=True)
class _Waiting:
    path: Path
    stat: FileStat | None
    since: float
    """When the file was first seen with this stat, by our own clock. A server's may be wrong."""


class Tagger:
    def __init__(self, database: Database, settings: Settings, stop: Event) -> None:
        self._database, self._settings, self._stop = database, settings, stop
        self._waiting: dict[int, _Waiting] = {}
        self._unsaved: set[int] = set()
        self._absent: set[int] = set()  # still queued, but their files were not there when due
        self._next_look, self._has_resumed = 0.0, False

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, tracks: Mapping[int, Path]) -> None:
        now = time.monotonic()
        self._unsaved |= tracks.keys() - self._waiting.keys()
        self._waiting.update(
            (i, _Waiting(path, _file_stat(path), now)) for i, path in tracks.items()
        )

    def follow(self, moved: Mapping[int, Path]) -> None:
        """A download is often renamed when it ends."""
        self.add({i: path for i, path in moved.items() if i in self._waiting or i in self._absent})

    def save(self, done: Collection[int] = ()) -> None:
        if self._unsaved or done:
            with self._database.write() as session:
                added = sorted(self._unsaved.difference(done))
                session.run("update_tag_queue", added=added, done=sorted(done))
            self._unsaved.clear()

    def tag_due(self) -> None:
        """Tag one batch of the tracks that are ready, as one run that `undo` can take back."""
        if not self._has_resumed:
            self._resume()
        started = time.monotonic()
        if not self._waiting or started < self._next_look:
            return
        ready = [*islice(filter(self._is_finished, [*self._waiting]), _LARGEST_RUN)]
        if len(ready) < _LARGEST_RUN:  # looking at thousands of files on a share is slow
            self._next_look = started + max(_QUIET_SECONDS / 4, 10 * (time.monotonic() - started))
        if ready:
            self._tag(ready)

    def _resume(self) -> None:
        with self._database.read() as session:
            queued = files.known_files(session, ids=session.values("tag_queue"))
        self.add({file.id: file.path for file in queued})
        self._unsaved -= {file.id for file in queued}
        self._has_resumed = True

    def _is_finished(self, track: int) -> bool:
        file = self._waiting[track]
        quiet = time.monotonic() - file.since
        if quiet < _QUIET_SECONDS:
            return False
        if _file_stat(file.path) != file.stat:
            self.add({track: file.path})
            return False
        try:
            busy = host.is_being_written(file.path)
        except OSError:
            return True  # tagging it will fail, and say why
        return quiet >= STALL_SECONDS if busy is None else not busy

    def _tag(self, ready: Sequence[int]) -> None:
        whole = []
        with self._database.read() as session:
            songs = [song.id for song in known_songs(session, ready)]
        for track in find_tracks(self._database, Filters(ids=(*ready, *songs))):
            if track.warning:  # if it grows after all, it is analysed again and comes back here
                log.info("did not tag %s: %s", track.path, track.warning)
            else:
                whole.append(track.id)
        for step in tag_tracks(self._database, whole, self._settings, self._stop):
            if step.status == Status.WRITTEN:
                log.info("tagged %s as %s", step.path, step.new)
            elif step.reason:
                log.info("did not tag %s: %s", step.path, step.reason)
        absent = {i for i in ready if self._waiting[i].stat is None}  # as on an unplugged drive
        # After a stop, all stay queued. Those that were written need no change next time.
        self.save(() if self._stop.is_set() else {*ready} - absent)
        self._absent = self._absent.difference(ready) | absent
        for track_id in ready:
            del self._waiting[track_id]


def _file_stat(path: Path) -> FileStat | None:
    try:
        return FileStat.of(host.stat(path))
    except OSError:
        return None
