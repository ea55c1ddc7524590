"""What the key model says of a track."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import Key


@dataclass(frozen=True, slots=True)
class Section:
    """A stretch in one key. It lasts until the next section starts."""

    start: float
    """Seconds from the start of the track."""
    key: Key


@dataclass(frozen=True, slots=True, eq=False)
class KeyEstimate:
    """A key and how sure it is, or the reason why there is none."""

    key: Key | None
    confidence: float
    """The chance that `key` is exactly right; 0 with no key."""
    runner_up: Key | None
    probabilities: NDArray[np.float32]
    """Shape (24,), in the order of `KEYS`; zeros with no key."""
    no_key_reason: str | None
    sections: tuple[Section, ...]
    """In order, the first starting at 0; empty with no key."""

    @property
    def opening_key(self) -> Key | None:
        return self.sections[0].key if self.sections else None

    @property
    def closing_key(self) -> Key | None:
        return self.sections[-1].key if self.sections else None
