"""Advisory file locks, which the system releases when their holder dies."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from indexer.system import host


class LockFile:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._held = False

    def try_lock(self) -> bool:
        """Take the lock if it is free. True if we hold it now."""
        self._held = self._held or host.try_lock(self._descriptor)
        return self._held


@contextmanager
def lock_file(path: Path) -> Iterator[LockFile]:
    """A lock, not yet taken, that is released on leaving. The empty file stays."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        yield LockFile(descriptor)
    finally:
        os.close(descriptor)
