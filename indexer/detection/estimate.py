"""What the key model says of a track."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import Key

# A section is surely in another key if that key's probability in it is at least 50%, and that of
# the track's own key is under 2%. In Billboard's songs, that holds for most changes by a
# semitone or a tone, and for under half of those to a relative key or by a fifth.
_LIKELY, _RULED_OUT = 0.5, 0.02


@dataclass(frozen=True, slots=True)
class Section:
    """A stretch in one key. It lasts until the next section starts."""

    start: float
    """Seconds from the start of the track."""
    key: Key
    probabilities: NDArray[np.float32] | None = field(default=None, compare=False, repr=False)
    """Shape (24,): the chance of each key in it. None if it is the track's only section."""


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

    @property
    def modulations(self) -> list[Key]:
        """The keys, other than its own, that the track surely visits."""
        return [
            section.key
            for section in self.sections
            if self.key
            and section.probabilities is not None
            and section.probabilities[section.key.index] >= _LIKELY
            and section.probabilities[self.key.index] < _RULED_OUT
        ]

    def settled_sections(self, correction: Key | None) -> tuple[Section, ...]:
        """The sections after a correction, which replaces every key but those of `modulations`.

        If the correction is itself one of `modulations`, the detected key keeps its sections too.
        """
        if correction is None:
            return self.sections
        kept = [*self.modulations, self.key if correction in self.modulations else None]
        settled: list[Section] = []
        for section in self.sections or (Section(0.0, correction),):
            key = section.key if section.key in kept else correction
            if not settled or settled[-1].key != key:
                settled.append(Section(section.start, key))
        return tuple(settled)
