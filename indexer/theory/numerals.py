"""Roman numerals: a triad's name within a key.

Upper case is major and lower case minor. Degrees count along the key's own scale, which in minor
is the natural minor: G major is V in C major, bVII in A major and VII in A minor.
schema/005_chords.sql spells them the same way.
"""

from indexer.theory.chords import Chord
from indexer.theory.keys import Key, Mode

_DEGREES = {
    Mode.MAJOR: ("I", "bII", "II", "bIII", "III", "IV", "bV", "V", "bVI", "VI", "bVII", "VII"),
    Mode.MINOR: ("I", "bII", "II", "III", "#III", "IV", "bV", "V", "VI", "#VI", "VII", "#VII"),
}


def roman_numeral(chord: Chord, key: Key) -> str:
    """A seventh is named by its triad."""
    degree = _DEGREES[key.mode][(chord.root - key.tonic) % 12]
    return degree.lower() if chord.is_minor else degree
