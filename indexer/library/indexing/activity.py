"""Whether a daemon or a scan is at work on a database, for other processes to see.

The daemon holds a lock file beside the database, which the system releases if it dies, and writes
its state to a second file. A scan writes its progress to a third.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from indexer.errors import TonalError
from indexer.progress import Progress
from indexer.store.database import Database
from indexer.store.locks import lock_file

_EVERY = 0.5  # seconds
_STALE = 15  # seconds; an older progress file was left by a scan that was killed


@dataclass(frozen=True, slots=True)
class DaemonState:
    pid: int
    started: str
    """In ISO 8601, local time."""
    queued: int
    """Files and folders that wait to be looked at."""


class StateFile:
    def __init__(self, database: Database) -> None:
        self._file = database.beside("daemon.json")
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        self._state = DaemonState(os.getpid(), started, -1)
        self.report(0)

    def report(self, queued: int) -> None:
        if queued != self._state.queued:
            state, draft = replace(self._state, queued=queued), self._file.with_suffix(".tmp")
            with suppress(OSError):  # the next write to the database reports a full disk
                draft.write_text(json.dumps(asdict(state)), encoding="utf-8")
                draft.replace(self._file)
                self._state = state


@contextmanager
def daemon_lock(database: Database) -> Iterator[StateFile]:
    """Take the daemon's lock for this database, or raise an error that names its holder."""
    database.path.parent.mkdir(parents=True, exist_ok=True)
    with lock_file(database.beside("daemon")) as lock:
        for _ in range(10):  # `status` holds the lock for an instant, to see if it is free
            if lock.try_lock():
                yield StateFile(database)
                return
            time.sleep(0.03)
    first = _read_state(database)
    raise TonalError(
        f"a daemon is already running on {database.path} (PID {first.pid}, since {first.started}); "
        "stop it first, or name another database with --db"
    )


def running_daemon(database: Database) -> DaemonState | None:
    if not database.beside("daemon").exists():
        return None
    with suppress(OSError), lock_file(database.beside("daemon")) as lock:
        if not lock.try_lock():
            return _read_state(database)
    return None


def _read_state(database: Database) -> DaemonState:
    try:
        return DaemonState(**json.loads(database.beside("daemon.json").read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return DaemonState(0, "unknown", 0)


@contextmanager
def shared_progress(database: Database, progress: Progress) -> Iterator[Progress]:
    """Wrap `progress`, so that other processes can read it too, with `running_scan`."""
    file, written = database.beside("scan.json"), 0.0

    def advance(done: int, total: int) -> None:
        nonlocal written
        progress(done, total)
        if time.monotonic() - written > _EVERY:
            written = time.monotonic()
            with suppress(OSError):  # the next write to the database reports a full disk
                file.write_text(json.dumps([done, total]), encoding="utf-8")

    try:
        yield advance
    finally:
        with suppress(OSError):
            file.unlink()


def running_scan(database: Database) -> tuple[int, int] | None:
    """How many files a running scan has done, and its total. None if no scan is running."""
    file = database.beside("scan.json")
    with suppress(OSError, ValueError):  # there is none, or it is being written
        if time.time() - file.stat().st_mtime < _STALE:
            done, total = json.loads(file.read_text(encoding="utf-8"))
            return done, total
    return None
