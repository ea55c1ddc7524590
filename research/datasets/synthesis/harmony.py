"""Scales and chord progressions of several idioms. Pitches are semitones above the tonic.

The weights are judgements of what is common in each idiom, not counts from a corpus.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import TypeVar

T = TypeVar("T")

MAJOR = (0, 2, 4, 5, 7, 9, 11)
MIXOLYDIAN = (0, 2, 4, 5, 7, 9, 10)
MAJOR_PENTATONIC = (0, 2, 4, 7, 9)
MINOR = (0, 2, 3, 5, 7, 8, 10)
HARMONIC_MINOR = (0, 2, 3, 5, 7, 8, 11)
DORIAN = (0, 2, 3, 5, 7, 9, 10)
PHRYGIAN = (0, 1, 3, 5, 7, 8, 10)
MINOR_PENTATONIC = (0, 3, 5, 7, 10)

_DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
_NUMERAL = re.compile(r"(b?)([IViv]+)(o?)(M7|7|6|)")
_ADDED = {"": (), "6": (9,), "7": (10,), "M7": (11,)}


@dataclass(frozen=True)
class Chord:
    tones: tuple[int, ...]
    """Root, third, fifth and any added note, as pitch classes."""
    scale: tuple[int, ...]
    """What a melody may pass through above it."""

    def transposed(self, semitones: int) -> "Chord":
        return Chord(
            tuple((tone + semitones) % 12 for tone in self.tones),
            tuple((step + semitones) % 12 for step in self.scale),
        )


@dataclass(frozen=True)
class Idiom:
    """A mode with its chords (numeral, then weight) and its stock progressions."""

    scale: tuple[int, ...]
    vocabulary: str
    stock: str

    @property
    def is_minor(self) -> bool:
        return 3 in self.scale

    @property
    def home(self) -> Chord:
        return self.spell(self.vocabulary.split()[0])[0]

    def spell(self, numerals: str) -> list[Chord]:
        return [parse_chord(numeral, self.scale) for numeral in numerals.split()]

    def progression(self, rng: Random) -> list[Chord]:
        """A loop of chords: a stock one, or a random one that mostly starts at home."""
        if rng.random() < 0.55:
            return self.spell(rng.choice(self.stock.split(",")))
        words = self.vocabulary.split()
        length = rng.choice((4, 4, 4, 8))
        numerals = rng.choices(words[::2], [float(weight) for weight in words[1::2]], k=length)
        numerals[0 if rng.random() < 0.8 else rng.choice((-2, -1))] = words[0]
        return self.spell(" ".join(numerals))


def parse_chord(numeral: str, scale: tuple[int, ...]) -> Chord:
    """Read a numeral such as `bVII`, `iio7` or `IVM7`. Degrees count along the major scale."""
    match = _NUMERAL.fullmatch(numeral)
    if match is None:
        raise ValueError(f"{numeral} is not a chord numeral")
    flat, degree, diminished, added = match.groups()
    root = MAJOR[_DEGREES.index(degree.upper())] - len(flat)
    intervals = (0, 4 if degree.isupper() else 3, 6 if diminished else 7, *_ADDED[added])
    tones = tuple((root + interval) % 12 for interval in intervals)
    # A chromatic chord tone takes the place of the scale step beside it.
    foreign = [tone for tone in tones if tone not in scale]
    displaced = {(tone + side) % 12 for tone in foreign for side in (-1, 1)}
    return Chord(tones, tuple(sorted({*tones, *(set(scale) - displaced)})))


def pick(rng: Random, weights: Mapping[T, float]) -> T:
    return rng.choices(list(weights), list(weights.values()))[0]


POP_MAJOR = Idiom(
    MAJOR,
    "I 5 IV 5 V 5 vi 3 ii 2 iii 1 V7 1 II .3 III .3 iv .2 bVII .4",
    "I V vi IV, I vi IV V, I IV V I, I IV I V, I IV V IV, I vi ii V, I IV, I V IV IV, I ii IV I,"
    "IV V I I, IV I V vi, I iii IV V, I V vi iii IV I IV V, I I V V V V I I, I IV vi V, ii V I I",
)
ROCK_MAJOR = Idiom(
    MIXOLYDIAN,
    "I 7 IV 5 bVII 4 V 2 v .6 bIII .8 bVI .5 ii .7 vi .7 I7 1",
    "I bVII IV I, I I bVII IV, I bVII, I IV bVII IV, I I IV I, I v IV I, I bIII IV I, I7 I7 I7 IV7",
)
POP_MINOR = Idiom(
    MINOR,
    "i 6 bVI 4 bVII 4 iv 3 bIII 2 v 2 V .7 i7 1 bVIM7 .5",
    "i bVI bIII bVII, i bVII bVI bVII, i i bVI bVII, i iv, i bVI, i v, i bVI iv v, i bIII bVII iv,"
    "bVI bVII i i, i bVII v bVI, i iv v i, i iv bVI v, i, iv bVI i bVII, i bIII bVI bVII, iv v i i",
)
TONAL_MINOR = Idiom(
    HARMONIC_MINOR,
    "i 6 V 4 iv 4 bVI 3 V7 2 iio 1 bIII .7 bVII .7",
    "i iv V i, i bVII bVI V, i V, i i iv V7, i bVI iv V, i i bVI V, i iv i V, i iio V i, i bVI V i",
)
DORIAN_MINOR = Idiom(
    DORIAN,
    "i 7 IV 3 bVII 4 bIII 2 v 2 ii 1 i7 2",
    "i IV, i7 IV7, i bVII, i i bVII i, i bIII IV i, i7 ii7, i7, i bIII bVII IV, i i v bVII",
)
PHRYGIAN_MINOR = Idiom(PHRYGIAN, "i 8 bII 3 bvii 1 iv 1 bVI 1", "i bII, i, i i i bII, i i bvii i")
JAZZ_MAJOR = Idiom(
    MAJOR,
    "IM7 5 ii7 4 V7 4 vi7 3 IVM7 3 iii7 2 VI7 1 II7 1 I6 1 iv6 .4",
    "ii7 V7 IM7 IM7, IM7 vi7 ii7 V7, IM7 VI7 ii7 V7, iii7 VI7 ii7 V7 IM7 IVM7 V7 I6, IM7 IVM7,"
    "IM7 I7 IVM7 iv6 IM7 V7 I6 V7, I6 I6 II7 II7 ii7 V7 I6 V7, IVM7 iii7 ii7 IM7",
)
JAZZ_MINOR = Idiom(
    MINOR,
    "i7 6 iv7 4 V7 4 iio7 3 bVIM7 2 bVII7 1 bIIIM7 1 v7 1 bVI7 .6",
    "iio7 V7 i i, i7 iv7, i7 i7 iio7 V7, iv7 bVII7 bIIIM7 bVIM7 iio7 V7 i i, i7 v7, i7 bVIM7,"
    "i7 i7 iv7 iv7 iio7 V7 i6 i6, i7 i7 bVI7 V7",
)
BLUES_MAJOR = Idiom(
    MIXOLYDIAN,
    "I7 6 IV7 3 V7 2",
    "I7 I7 I7 I7 IV7 IV7 I7 I7 V7 IV7 I7 I7, I7 IV7 I7 I7 IV7 IV7 I7 I7 V7 IV7 I7 V7,"
    "I I I I7 IV IV I I V IV I I, I6 IV7 I6 I7 IV7 IV7 I6 VI7 ii7 V7 I6 V7",
)
BLUES_MINOR = Idiom(
    MINOR_PENTATONIC,
    "i7 8 iv7 2 IV7 1 V7 1 bIII 1 bVII 1",
    "i i i i iv iv i i v iv i i, i7 i7 i7 i7 iv7 iv7 i7 i7 bVI7 V7 i7 V7, i7, i i bIII IV,"
    "i7 i7 i7 i7 IV7 IV7 i7 i7 V7 IV7 i7 i7",
)
FOLK_MAJOR = Idiom(
    MAJOR,
    "I 7 V 4 IV 4 V7 2 ii 2 vi 1 II7 .2",
    "I I IV V, I IV I V, I I V V, I vi ii V7, I V I V, I I ii V, IV I ii V, V I IV V, I IV V I",
)
FOLK_PENTATONIC = Idiom(MAJOR_PENTATONIC, "I 8 IV 3 vi 2 V 2", "I I IV I, I vi I V, I I I V")
