"""Advisory file locks, which the system releases when their holder dies."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class LockFile:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._held = False

    def try_lock(self) -> bool:
        """Take the lock if it is free. True if we hold it now."""
        if not self._held:
            try:
                _lock(self._descriptor)
            except (BlockingIOError, PermissionError):
                return False
            self._held = True
        return True


@contextmanager
def lock_file(path: Path) -> Iterator[LockFile]:
    """A lock, not yet taken, that is released on leaving. The empty file stays."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        yield LockFile(descriptor)
    finally:
        os.close(descriptor)
