# ruff: noqa: RUF001
"""A progression as musicians type it: "Am F C G", "C-G-Am-F", "vi IV I V" or "1 5 6m 4"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from indexer.errors import UsageError
from indexer.theory.chord_symbols import WrittenChord, read_numeral, read_symbol
from indexer.theory.chords import INTERVALS
from indexer.theory.keys import MAJOR_SCALE, Key, Mode

MOST_CHORDS = 64  # a chorus of a jazz standard, at two chords a bar

_SIGNS = str.maketrans({"♯": "#", "♭": "b", "\N{MINUS SIGN}": "-"})
# A hyphen separates two chords, as in C-G, unless it is the minor sign of D-7 or the flat of m7-5.
_SEPARATOR = re.compile(r"(?:->|[\s;|>→–—]|,(?![^()]*\))|-(?=[A-Ga-gIViv]|[#b][1-7IViv])(?!add))+")
_NUMBERS = re.compile(r"[#b]?[1-7]")
_FILLER = re.compile(r"[-/%:.]*|N\.?C\.?")  # beats, repeat signs and "no chord"
_EXAMPLES = "Write symbols such as 'Am F#m7 Bb/D' or numerals such as 'vi IV I V7'."


@dataclass(frozen=True, slots=True)
class Progression:
    chords: tuple[WrittenChord, ...]
    """Two or more. No two in a row are the same triad."""
    signature: int | None = None
    """The key signature that numerals ask for, where the chords alone would not imply it.

    I IV and V I are the same chords, and only the key tells them apart.
    """
    stand_ins: tuple[tuple[str, str], ...] = ()
    """Each symbol that the chord model has no name for, and the triad that is sought instead."""

    @property
    def loop(self) -> tuple[WrittenChord, ...]:
        """The shortest cycle that gives the chords: C F G for both C F G C and C F G C F G."""
        chords = self.chords
        if len(chords) > 2 and _same_triad(chords[0], chords[-1]):
            chords = chords[:-1]
        periods = (n for n in range(2, len(chords) + 1) if len(chords) % n == 0)
        return next(chords[:n] for n in periods if chords == chords[n:] + chords[:n])


def parse_progression(text: str) -> Progression:
    """The progression that the user typed. The error names the first symbol that cannot be read."""
    words = _split(text)
    if not words:
        raise UsageError(f"there are no chords to search for. {_EXAMPLES}")
    symbols = [*map(read_symbol, words)]
    mode = _mode_of(words)
    numerals = [read_numeral(word, mode) for word in words]
    in_numerals = numerals.count(None) < symbols.count(None)
    read = []
    for word, symbol, numeral in zip(words, symbols, numerals, strict=True):
        if chord := numeral if in_numerals else symbol:
            read.append(chord)
        elif symbol or numeral:
            raise UsageError(f"{word!r} is not written like the other chords. {_EXAMPLES}")
        else:
            raise UsageError(f"cannot read the chord {word!r}. {_EXAMPLES}")
    chords = _without_repeats(read)
    if len(chords) < 2:
        raise UsageError(
            "a progression needs two different chords or more, such as 'Am F'; "
            "a seventh or a bass note does not make another chord"
        )
    if len(chords) > MOST_CHORDS:
        raise UsageError(f"a progression may have {MOST_CHORDS} chords, not {len(chords):,}")
    signature = Key(0, mode).signature
    stand_ins = {
        word: "minor" if chord.third == 3 else "major"
        for word, chord in zip(words, read, strict=True)
        if chord.altered and chord.third
    }
    return Progression(
        chords,
        signature if in_numerals and _signatures(chords) != [signature] else None,
        tuple(stand_ins.items()),
    )


def _split(text: str) -> list[str]:
    words = []
    for word in _SEPARATOR.split(text.translate(_SIGNS)):
        # Among numbers, 2-5-1 is three chords, but 2-7 is a minor seventh.
        words += re.split(r"-(?=[1-6])", word) if _NUMBERS.match(word) else [word]
    return [word.strip(":") for word in words if not _FILLER.fullmatch(word)]


def _mode_of(words: Sequence[str]) -> Mode:
    """The tonic chord's mode. If that is unclear, the mode in which more chords are diatonic."""

    def evidence(mode: Mode) -> tuple[bool, int]:
        key = Key(0, mode)
        plain = (word for word in words if word[0] not in "#b")
        chords = [chord for word in plain if (chord := read_numeral(word, mode))]
        return (
            any(chord.root == 0 and chord.third == 4 - key.is_minor for chord in chords),
            sum(key.signature in _signatures([chord]) for chord in chords),
        )

    return max(Mode, key=evidence)


def _signatures(chords: Sequence[WrittenChord]) -> list[int]:
    """The tonics of the major scales that hold all these triads."""
    notes = {c.root + step for c in chords for step in INTERVALS[c.nearest.triad.quality]}
    return [tonic for tonic in range(12) if all((n - tonic) % 12 in MAJOR_SCALE for n in notes)]


def _without_repeats(chords: Sequence[WrittenChord]) -> tuple[WrittenChord, ...]:
    """The chord model hears G, Gsus4 and G7 in a row as one chord."""
    kept = [chords[0]]
    for chord in chords[1:]:
        last = kept[-1]
        if _same_triad(last, chord):
            seventh = last.seventh if last.seventh == chord.seventh else None
            kept[-1] = replace(last, third=last.third or chord.third, seventh=seventh)
        else:
            kept.append(chord)
    return tuple(kept)


def _same_triad(first: WrittenChord, second: WrittenChord) -> bool:
    return first.root == second.root and {first.third, second.third} != {3, 4}
