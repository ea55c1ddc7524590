"""Places where something may have changed, each held until it has been quiet for a moment."""

import threading
import time
from collections.abc import Sequence
from pathlib import Path

from indexer.library.indexing.folders import outermost

SETTLE_SECONDS = 1.0
_MOST_SCOPES = 16  # each costs the survey one more comparison for every track


class Hints:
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


def few_scopes(paths: Sequence[Path], roots: Sequence[Path]) -> list[Path]:
    """A few paths that cover all of `paths`, by putting folders in place of their contents."""
    scopes = outermost(paths)
    while len(scopes) > _MOST_SCOPES and (inner := set(scopes).difference(roots)):
        deepest = max(len(path.parts) for path in inner)
        scopes = outermost(
            path.parent if path in inner and len(path.parts) == deepest else path for path in scopes
        )
    return scopes
