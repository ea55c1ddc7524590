"""The 24 major and minor keys.

Pitch classes count semitones from C. Wherever an array has one entry a key, entries 0 to 11 are
the major keys from C and 12 to 23 the minor keys from C: the order of `KEYS`.
"""

from dataclasses import dataclass
from enum import StrEnum

PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
FIFTH = 7

_LINE_OF_FIFTHS = [letter + sign for sign in ("b", "", "#") for letter in "FCGDAEB"]


class Mode(StrEnum):
    MAJOR = "major"
    MINOR = "minor"


class Relation(StrEnum):
    """How one key stands to another, in the classes by which key detectors are scored."""

    SAME = "same"
    FIFTH = "fifth"
    RELATIVE = "relative"
    PARALLEL = "parallel"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Key:
    """A tonic (a pitch class) and a mode. `str` spells it in ASCII, as in "Eb minor"."""

    tonic: int
    mode: Mode

    def __post_init__(self) -> None:
        if not 0 <= self.tonic < 12:
            raise ValueError(f"a tonic is a pitch class from 0 to 11, not {self.tonic}")

    def __str__(self) -> str:
        return f"{self.tonic_name} {self.mode}"

    @property
    def is_minor(self) -> bool:
        return self.mode == Mode.MINOR

    @property
    def index(self) -> int:
        """The key's place in `KEYS`."""
        return self.tonic + 12 * self.is_minor

    @property
    def tonic_name(self) -> str:
        """The spelling with the fewer sharps or flats: Db major but C# minor."""
        exceptions = {8: "G#"} if self.is_minor else {1: "Db"}
        return exceptions.get(self.tonic, PITCH_NAMES[self.tonic])

    @property
    def signature(self) -> int:
        """The tonic of the major key that has the same notes."""
        return (self.tonic + 3 * self.is_minor) % 12

    @property
    def relative(self) -> "Key":
        if self.is_minor:
            return Key(self.signature, Mode.MAJOR)
        return Key((self.tonic - 3) % 12, Mode.MINOR)

    @property
    def parallel(self) -> "Key":
        return Key(self.tonic, Mode.MAJOR if self.is_minor else Mode.MINOR)

    @property
    def compatible(self) -> tuple["Key", ...]:
        """Its neighbours on the Camelot wheel: itself, a fifth up, a fifth down, its relative."""
        return (self, self.transposed(FIFTH), self.transposed(-FIFTH), self.relative)

    def transposed(self, semitones: int) -> "Key":
        return Key((self.tonic + semitones) % 12, self.mode)

    def relation_to(self, other: "Key") -> Relation:
        """A fifth counts in either direction, so the relation is symmetric."""
        if other == self:
            return Relation.SAME
        if other == self.relative:
            return Relation.RELATIVE
        if other == self.parallel:
            return Relation.PARALLEL
        return Relation.FIFTH if other in self.compatible else Relation.OTHER


KEYS = tuple(Key(tonic, mode) for mode in Mode for tonic in range(12))


def note_names(key: Key | None) -> tuple[str, ...]:
    """The twelve pitch classes from C, as a key spells them: G# in F# minor, but Ab in F minor.

    Each gets the name that is fewest fifths from the tonic, short of a double sharp or flat.
    librosa's `key_to_notes` agrees on the notes of the scale, but would slow `show` down.
    """
    if key is None:
        return PITCH_NAMES
    tonic = _LINE_OF_FIFTHS.index(key.tonic_name)
    places = (tonic + ((note - key.tonic) * FIFTH + 5) % 12 - 5 for note in range(12))
    return tuple(
        _LINE_OF_FIFTHS[place] if 0 <= place < len(_LINE_OF_FIFTHS) else plain
        for place, plain in zip(places, PITCH_NAMES, strict=True)
    )
