"""The two ways to learn of changes in a folder: the system's events, and polling."""

import logging
import os
import threading
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer

from indexer.audio.extensions import has_audio_name
from indexer.library.daemon.pending import PendingPaths
from indexer.library.indexing.sheet_names import is_sheet_name
from indexer.library.indexing.walk import Walker

# Without this filter, reading a file would be an event, and our own workers would wake us.
_EVENTS: list[type[events.FileSystemEvent]] = [
    *(events.FileCreatedEvent, events.FileModifiedEvent, events.FileAttribEvent),
    *(events.FileMovedEvent, events.FileDeletedEvent, events.EventsLostEvent),
    *(events.DirCreatedEvent, events.DirAttribEvent, events.DirMovedEvent, events.DirDeletedEvent),
]
_REST_FACTOR = 50  # polling rests this many times its processor time, so it takes 2% of a core


class Listener(events.FileSystemEventHandler):
    """Receives the system's events. Raises, usually `OSError`, if the folder cannot be watched."""

    def __init__(self, root: Path, pending: PendingPaths) -> None:
        self._pending = pending
        # Watchdog warns when folders come and go quickly, but no change is lost.
        warnings.filterwarnings("ignore", "Callback with id", RuntimeWarning)
        self._observer = Observer()
        self._errors = _WatchErrors(root)
        before = set(threading.enumerate())
        try:
            self._observer.schedule(self, str(root), recursive=True, event_filter=_EVENTS)
            self._observer.start()
        except Exception:
            self._observer.stop()
            raise
        # The observer looks alive when a thread that feeds it has died, so we keep them all.
        self._threads = set(threading.enumerate()) - before
        logging.getLogger("watchdog").addHandler(self._errors)

    def is_alive(self) -> bool:
        return all(thread.is_alive() for thread in self._threads)

    @property
    def has_lost_watches(self) -> bool:
        """Whether the system has run out of watches since this listener started."""
        return self._errors.occurred

    def dispatch(self, event: events.FileSystemEvent) -> None:
        for path in map(os.fsdecode, filter(None, (event.src_path, event.dest_path))):
            # On Windows a deleted folder is reported as a file.
            maybe_folder = event.is_directory or event.event_type == events.EVENT_TYPE_DELETED
            if is_sheet_name(path):
                self._pending.add(Path(path).parent)
            elif maybe_folder or has_audio_name(path) or os.path.islink(path):
                self._pending.add(Path(path))

    def close(self) -> None:
        logging.getLogger("watchdog").removeHandler(self._errors)
        self._observer.stop()
        self._observer.join(1)


class _WatchErrors(logging.Handler):
    """Reads watchdog's log, which is the only sign that a new folder could not be watched."""

    def __init__(self, root: Path) -> None:
        super().__init__(logging.WARNING)
        self._root, self.occurred = root, False

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith("Unable to") and isinstance(record.args, tuple):
            place = next((each for each in record.args if isinstance(each, bytes)), b"")
            self.occurred |= Path(os.fsdecode(place)).is_relative_to(self._root)


class Poller(threading.Thread):
    """Compares listings of a folder. Watchdog's poller stops for good after one failed listing."""

    def __init__(
        self, root: Path, pending: PendingPaths, exclude: Sequence[str], seconds: float
    ) -> None:
        super().__init__(daemon=True)
        self._root, self._pending, self._seconds = root, pending, seconds
        self._closed = threading.Event()
        self._walker = Walker([root], exclude, self._closed)
        self.start()

    def run(self) -> None:
        last = self._listing()
        self._pending.add(self._root, 0)  # for what changed while that listing was made
        rest = self._seconds
        while not self._closed.wait(rest):
            started = time.thread_time()
            files = self._listing()
            if files != last and not self._closed.is_set():
                for path, _ in files.items() ^ last.items():
                    self._pending.add(Path(path), 0)
            last, rest = files, max(self._seconds, _REST_FACTOR * (time.thread_time() - started))

    def close(self) -> None:
        self._closed.set()

    def _listing(self) -> dict[str, object]:
        listing = self._walker.walk([self._root])
        return {**listing.files, **listing.sheets}
