"""The chords that tonal names: major and minor triads, and three sevenths.

Wherever an array holds chords, each is `12 * quality + root` with the qualities in the order of
`Quality`, and `NO_CHORD` stands for none. So the 24 triads are numbered like their keys.
"""

from dataclasses import dataclass
from enum import StrEnum

from indexer.theory.keys import Key, note_names


class Quality(StrEnum):
    """The values are the shorthands of Harte's notation (Harte et al. 2005)."""

    MAJOR = "maj"
    MINOR = "min"
    DOMINANT_SEVENTH = "7"
    MINOR_SEVENTH = "min7"
    MAJOR_SEVENTH = "maj7"


INTERVALS = {
    Quality.MAJOR: (0, 4, 7),
    Quality.MINOR: (0, 3, 7),
    Quality.DOMINANT_SEVENTH: (0, 4, 7, 10),
    Quality.MINOR_SEVENTH: (0, 3, 7, 10),
    Quality.MAJOR_SEVENTH: (0, 4, 7, 11),
}
_SUFFIXES = dict(zip(Quality, ("", "m", "7", "m7", "maj7"), strict=True))


@dataclass(frozen=True, slots=True)
class Chord:
    """A root (a pitch class) and a quality. `str` gives Harte's notation, as in "A:min"."""

    root: int
    quality: Quality

    def __str__(self) -> str:
        return self.harte()

    @property
    def index(self) -> int:
        """The chord's place in `CHORDS`."""
        return 12 * list(Quality).index(self.quality) + self.root

    @property
    def is_minor(self) -> bool:
        return INTERVALS[self.quality][1] == 3

    @property
    def triad(self) -> "Chord":
        """The chord without its seventh."""
        return Chord(self.root, Quality.MINOR if self.is_minor else Quality.MAJOR)

    def transposed(self, semitones: int) -> "Chord":
        return Chord((self.root + semitones) % 12, self.quality)

    def harte(self, key: Key | None = None) -> str:
        """As in "F#:min7", with the root spelled as `key` spells it."""
        return f"{note_names(key)[self.root]}:{self.quality}"

    def symbol(self, key: Key | None = None) -> str:
        """As on a lead sheet, as in "F#m7", with the root spelled as `key` spells it."""
        return note_names(key)[self.root] + _SUFFIXES[self.quality]


CHORDS = tuple(Chord(root, quality) for quality in Quality for root in range(12))
NO_CHORD = len(CHORDS)
