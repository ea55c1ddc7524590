"""Places where something may have changed, each held until it has been quiet for a moment."""

import threading
import time
from pathlib import Path

SETTLE_SECONDS = 1.0  # longer than the pauses of a local copy, and too short to be felt


class PendingPaths:
    """Safe to use from any thread."""

    def __init__(self) -> None:
        self._due: dict[Path, float] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._due)

    def add(self, path: Path, delay: float = SETTLE_SECONDS) -> None:
        with self._lock:
            self._due[path] = time.monotonic() + delay

    def take(self) -> list[Path]:
        """The paths that are due. Those nearly due come too, to keep a move's two ends together."""
        with self._lock:
            now = time.monotonic()
            if min(self._due.values(), default=now + 1) > now:
                return []
            ready = [path for path, due in self._due.items() if due < now + SETTLE_SECONDS / 2]
            for path in ready:
                del self._due[path]
        return ready
