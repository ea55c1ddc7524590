"""How far a running scan has come, for other processes to see. It keeps a file fresh meanwhile."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from indexer.progress import Progress
from indexer.store.database import Database

_EVERY = 0.5  # seconds
_STALE = 15  # seconds after which the file is taken for that of a scan that was killed


@contextmanager
def shared_progress(database: Database, progress: Progress) -> Iterator[Progress]:
    """Gives a function to call in place of `progress`."""
    file, written = database.beside("scan.json"), 0.0

    def advance(done: int, total: int) -> None:
        nonlocal written
        progress(done, total)
        if time.monotonic() - written > _EVERY:
            written = time.monotonic()
            with suppress(OSError):  # a full disk is reported where it costs something
                file.write_text(json.dumps([done, total]), encoding="utf-8")

    try:
        yield advance
    finally:
        with suppress(OSError):
            file.unlink()


def running_scan(database: Database) -> tuple[int, int] | None:
    """The count that is done, and the total."""
    file = database.beside("scan.json")
    with suppress(OSError, ValueError):  # there is none, or it is being written
        if time.time() - file.stat().st_mtime < _STALE:
            done, total = json.loads(file.read_text(encoding="utf-8"))
            return done, total
    return None
