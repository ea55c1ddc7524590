"""Keys as text: the three notations that we write, and the many spellings that we read."""

import re
from enum import StrEnum
from functools import lru_cache

from indexer.errors import UsageError
from indexer.theory.keys import FIFTH, Key, Mode


class Notation(StrEnum):
    STANDARD = "standard"
    CAMELOT = "camelot"
    OPENKEY = "openkey"


# Both wheels count fifths from 1 to 12. C major is 8B on one and 1d on the other.
_C_ON_CAMELOT = 8
_C_ON_OPENKEY = 1

# No spelling comes near this length, and a longer text need not reach the patterns.
_LONGEST = 64

_NATURALS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_SIGNS = str.maketrans({"♯": "#", "♭": "b", "\N{MINUS SIGN}": "-", "\ufe0e": "", "\ufe0f": ""})
_FLAGS = re.IGNORECASE | re.ASCII
_NAME = re.compile(
    r"(?P<letter>[a-g])(?:(?P<sharp> ?#|[ _-]?sharp)|(?P<flat>b|[ _-]?flat))?"
    r"(?:[ _:-]?(?P<mode>major|maj|minor|min|m))?",
    _FLAGS,
)
_CODE = re.compile(r"(?P<number>0?[1-9]|1[0-2]) ?(?P<letter>[abdm])", _FLAGS)
_DETUNING = re.compile(r" ?[+-] ?\d{1,2}(?:\.\d+)? ?(?:cents?|ct|c)?$", _FLAGS)
_TWO_SPELLINGS = re.compile(r"(.+?) ?\((.+)\)|(.+?)(?: ?/ ?| - )(.+)")


def format_key(key: Key, notation: Notation) -> str:
    """Spell a key as it goes into a tag: F# minor is "F#m", "11A" or "4m"."""
    if notation == Notation.STANDARD:
        return key.tonic_name + "m" * key.is_minor
    # Seven is its own inverse modulo 12, so it turns semitones into fifths as well as back.
    fifths = key.signature * FIFTH
    if notation == Notation.CAMELOT:
        return f"{(fifths + _C_ON_CAMELOT - 1) % 12 + 1}{'A' if key.is_minor else 'B'}"
    return f"{(fifths + _C_ON_OPENKEY - 1) % 12 + 1}{'m' if key.is_minor else 'd'}"


def read_key(text: str) -> Key | None:
    """The key that a text spells, or None if it spells none, or could mean two.

    Letter case carries no meaning: "a" is A major and "bb" is B flat major. The exception is a
    lone capital M, as in "CM", which some programs write for major and others for minor.
    """
    text = " ".join(text.translate(_SIGNS).split())
    return _read_tidy(text) if len(text) <= _LONGEST else None


def parse_key(text: str) -> Key:
    """The key that the user typed, in any spelling that `read_key` takes."""
    if key := read_key(text):
        return key
    stem = text.strip().removesuffix("M")
    if minor := read_key(stem + "m") if stem != text.strip() else None:
        raise UsageError(
            f"{text!r} could be major or minor. Write '{minor.parallel}' or '{minor}'."
        )
    raise UsageError(
        f"{text!r} is not a key. Write a name such as 'F# minor', F#m or Eb, "
        "a Camelot code such as 11A, or an Open Key code such as 4m."
    )


@lru_cache(maxsize=1024)
def _read_tidy(text: str) -> Key | None:
    text = _DETUNING.sub("", text)
    pair = _TWO_SPELLINGS.fullmatch(text)
    if not pair:
        return _read_one(text)
    first, second = (part.strip() for part in pair.groups() if part)
    key, other = _read_one(first), _read_one(second)
    # In "D#/Eb minor" the mode is given once, for both spellings.
    if key and other and (name := _NAME.fullmatch(first)) and not name["mode"]:
        key = Key(key.tonic, other.mode)
    return key if key == other else None


def _read_one(text: str) -> Key | None:
    if code := _CODE.fullmatch(text):
        letter = code["letter"].lower()
        fifths = int(code["number"]) - (_C_ON_CAMELOT if letter in "ab" else _C_ON_OPENKEY)
        major = Key(fifths * FIFTH % 12, Mode.MAJOR)
        return major.relative if letter in "am" else major
    name = _NAME.fullmatch(text)
    if not name or name["mode"] == "M":
        return None
    tonic = _NATURALS[name["letter"].lower()] + bool(name["sharp"]) - bool(name["flat"])
    is_minor = (name["mode"] or "").lower() in {"m", "min", "minor"}
    return Key(tonic % 12, Mode.MINOR if is_minor else Mode.MAJOR)
