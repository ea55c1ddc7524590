"""One chord as musicians type it: a symbol (F#m7, Bb/D), a numeral (bVII, V7/ii) or a number (6m).

Each is reduced to what the chord model can tell apart: a root, a third and a seventh.
"""

import re
from dataclasses import dataclass, replace

from indexer.theory.chords import INTERVALS, Chord, Quality
from indexer.theory.keys import MAJOR_SCALE, Mode

_LETTERS = dict(zip("CDEFGAB", MAJOR_SCALE, strict=True))
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
_MINOR_SCALE = (0, 2, 3, 5, 7, 8, 10)
_MAJOR_DEGREES = (0, 3, 4)  # I, IV and V, counted from 0

_SYMBOL = re.compile(r"(?P<letter>[A-Ga-g])(?P<signs>#{0,2}|b{0,2}):?(?P<suffix>(?![#b]).*?)")
_BASS = re.compile(r"/(?:[A-Ga-g][#b]?|[#b]?[1-7])$")
_DEGREE = re.compile(
    r"(?P<sign>[#b]?)(?:(?P<numeral>VI{0,2}|IV|I{1,3}|vi{0,2}|iv|i{1,3})|(?P<number>[1-7]))"
    r"(?P<suffix>.*)"
)
# The figures of an inversion, and the chord that each inverts.
_FIGURES = {"64": "", "6/4": "", "63": "", "6/3": "", "2": "7"} | {
    f"{upper}{bar}{lower}": "7" for upper, lower in ("65", "43", "42") for bar in ("", "/")
}
_MAJOR = r"(?i:major|maj|ma(?!dd))|M(?![Ii])|[Δ∆△^]"
_SUFFIX = re.compile(
    r"(?:(?P<minor>(?i:minor|min|mi)|m(?!a(?!dd))|-)|(?P<half>[øØ]|hdim)"
    r"|(?P<diminished>(?i:dim)|[°ºo])|(?P<augmented>(?i:aug)|\+)|dom)?"
    rf"(?P<major>{_MAJOR})?(?P<size>6/?9|11|13|[245679])?"
    r"(?P<extras>(?:(?i:sus)[24]?|(?i:add)[#b]?(?:11|13|[2469])|[#b+-](?:11|13|[569])"
    r"|alt|aug|no[35]|11|13|9|\+)*)"
)


@dataclass(frozen=True, slots=True)
class WrittenChord:
    root: int
    """A pitch class. That of a numeral is for a tonic of C."""
    third: int | None
    """3 or 4 semitones, or None for a suspended or power chord, which may pass for either."""
    seventh: int | None = None
    """10 or 11 semitones."""
    altered: bool = False
    """Whether it is diminished or augmented, for which the chord model has no name."""

    @property
    def nearest(self) -> Chord:
        """The closest chord that tonal names."""
        notes = (0, self.third or 4, 7, self.seventh)
        triad = Quality.MINOR if self.third == 3 else Quality.MAJOR
        return Chord(self.root, next((q for q in Quality if INTERVALS[q] == notes), triad))


def read_symbol(text: str) -> WrittenChord | None:
    """A lead sheet's symbol, or Harte's. The bass note is ignored, and so is the root's case."""
    found = _SYMBOL.fullmatch(_BASS.sub("", text))
    if not found:
        return None
    root = _LETTERS[found["letter"].upper()] + _semitones(found["signs"])
    return _with_suffix(root, 4, found["suffix"])


def read_numeral(text: str, mode: Mode) -> WrittenChord | None:
    """A Roman numeral, or a number, which has the third of the major scale unless it says another.

    In minor, both VI and bVI are the sixth of the natural minor, since both habits are common.
    """
    chord, slash, target = text.rpartition("/")
    if slash and not target.lstrip("#b")[:1].isdigit():  # as in V7/ii, the dominant of ii
        applied, tonic = _read_degree(chord, Mode.MAJOR), _read_degree(target, mode)
        return applied and tonic and replace(applied, root=(applied.root + tonic.root) % 12)
    return _read_degree(text, mode)


def _read_degree(text: str, mode: Mode) -> WrittenChord | None:
    found = _DEGREE.fullmatch(text)
    if not found:
        return None
    sign, numeral, suffix = found["sign"], found["numeral"], found["suffix"]
    if numeral:
        degree, is_major = _NUMERALS.index(numeral.upper()), numeral.isupper()
        suffix = _FIGURES.get(suffix, suffix)
    else:
        degree = int(found["number"]) - 1
        is_major = bool(sign) or degree in _MAJOR_DEGREES or suffix[:1] == "7"
    scale = _MINOR_SCALE if mode == Mode.MINOR and sign != "b" else MAJOR_SCALE
    chord = _with_suffix(
        scale[degree] + _semitones(sign), 4 if is_major else 3, _BASS.sub("", suffix)
    )
    if chord and chord.altered and chord.third == 3 and degree == 6 and not sign:
        return replace(chord, root=11)  # vii° is on the leading note in either mode
    if chord and not numeral and re.match(_MAJOR, suffix):
        return replace(chord, third=4)
    return chord


def _with_suffix(root: int, third: int, suffix: str) -> WrittenChord | None:
    """`third` is the chord's unless the suffix says otherwise."""
    found = _SUFFIX.fullmatch(re.sub(r"[(),]", "", suffix))
    if not found:
        return None
    size, extras = found["size"], found["extras"].lower()
    is_diminished = bool(found["half"] or found["diminished"])
    if found["minor"] or is_diminished:
        third = 3
    seventh = None
    if size in ("7", "9", "11", "13") and not is_diminished:
        seventh = 11 if found["major"] else 10
    return WrittenChord(
        root % 12,
        None if size in ("4", "5") or "sus" in extras or "no3" in extras else third,
        seventh,
        is_diminished or bool(found["augmented"] or re.search(r"[#b+-]5|aug|\+$", extras)),
    )


def _semitones(signs: str) -> int:
    return signs.count("#") - signs.count("b")
