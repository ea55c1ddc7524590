"""Places where something may have changed, each held until it has been quiet for a moment."""

import threading
import time
from pathlib import Path

SETTLE_SECONDS = 1.0  # longer than the pauses of a local copy, and too short to be felt


class PendingPaths:
    """Any thread may add."""

    def __init__(self) -> None:
        self._due: dict[Path, float] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._due)

    def add(self, path: Path, delay: float = SETTLE_SECONDS) -> None:
        with self._lock:
            self._due[path] = time.monotonic() + delay

    def take(self) -> list[Path]:
        """Once one is due, those nearly due come too, so that both ends of a move come together."""
        with self._lock:
            now = time.monotonic()
            if min(self._due.values(), default=now + 1) > now:
                return []
            ready = [path for path, due in self._due.items() if due < now + SETTLE_SECONDS / 2]
            for path in ready:
                del self._due[path]
        return ready
