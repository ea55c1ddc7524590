# ruff: noqa: RUF001
"""Keys as text: the three notations that we write, and the many spellings that we read."""

import re
import unicodedata
from collections.abc import Collection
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

_LETTERS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11, "h": 11}
_SYLLABLES = {"do": 0, "ut": 0, "re": 2, "mi": 4, "fa": 5, "sol": 7, "la": 9, "si": 11}
_RUSSIAN = {"до": 0, "ре": 2, "ми": 4, "фа": 5, "соль": 7, "ля": 9, "си": 11}
_NOTES = _LETTERS | _SYLLABLES | _RUSSIAN
# The words are in lower case and without accents, as the text is by the time it meets them.
_SHARPS = "#|sharp|iss?|diese|diesis|sostenido|sustenido|диез"
_FLATS = "b|flat|ess?|(?<=[ae])ss?|bemol|bemolle|бемоль"
_GERMAN = ("dur", "moll", "mol")  # beside these, B is B flat
_GERMAN_MINOR = re.compile("h|[a-h]iss?|[cdfg]ess?|[ae]ss?")  # a German note alone, in lower case
# A mode is named by its third.
_MAJORS = (
    "major|maj|dur|majeur|maggiore|mayor|maior|groot|мажор|ionian|lydian|mixolydian|ion|lyd|mix"
)
_MINORS = (
    "(?:(?:natural|harmonic|melodic) )?minor|min|m|moll?|mineur|minore|menor|klein|минор"
    "|aeolian|dorian|phrygian|locrian|aeo|dor|phr|loc"
)
_SIGNS = str.maketrans({"♯": "#", "♭": "b", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})
_NAME = re.compile(
    rf"(?P<note>{'|'.join(_NOTES)})(?:[ _-]?(?:(?P<sharp>{_SHARPS})|(?P<flat>{_FLATS})))?"
    rf"(?:[ _:-]?(?P<mode>{_MAJORS}|(?P<minor>{_MINORS})))?",
    re.IGNORECASE,
)
# The letter I is for Ionian, in the wheel that has a letter for each mode.
_CODE = re.compile(r"(?P<number>0?[1-9]|1[0-2]) ?(?P<letter>[abdmi])", re.IGNORECASE | re.ASCII)
_LABEL = re.compile(r"^(?:initial )?key ?[:=] ?", re.IGNORECASE)
# What DJ programs put beside a key: a label, a detuning, an energy level or a tempo.
_EXTRA = r"(?:energy ?\d+|[\d.]+ ?bpm)"
_EXTRAS = re.compile(
    rf"{_LABEL.pattern}|^(?:(?:{_EXTRA}|[\d.]+) [-|] )+"
    rf"|(?: ?[+-] ?[\d.]+ ?(?:cents?|ct|c)?| ?[-|,]? {_EXTRA})+$",
    re.IGNORECASE,
)
_TWO_SPELLINGS = re.compile(r"(.+?) ?\((.+)\)|(.+?)(?: ?/ ?| - )(.+)|(\d+[abAB]) (.+)")

# What DJ programs put between a key and the rest of a comment.
_SEPARATOR = " - "
_COMMENT_PARTS = re.compile(r"(?:^|(?<= - )|(?<=[|;,\0\n]))\s*+((?:(?! - )[^|;,\0\n])+)")
_CAMELOT = r"(?:0?[1-9]|1[0-2])[AB]"
_ENGLISH = r"[A-G][#b♯♭]?(?: ?(?:[Mm]in(?:or)?|[Mm]aj(?:or)?)|m)?"
# Keys that cannot be words, and so count even where other text follows them.
_KEY_IN_PROSE = re.compile(
    rf"(?:^({_CAMELOT}(?:/{_CAMELOT})?|[A-G](?:[#♯♭]m?|bm))"
    rf"|\b(?i:key) ?[:=] ?(?!A (?!m[ai])[a-z])({_CAMELOT}|{_ENGLISH})"
    rf"|[\[(]({_CAMELOT}|[A-G][#b]?m|[A-G][#b])(?=[])]))(?![\w#♯♭'’/-])"
)
# What a whole part of a comment must be like to count: "Do", "as" and "FM" do not.
_KEY_ALONE = re.compile(
    rf"(?:\d\d?[ABabdm]|{_ENGLISH})(?:(?:/| \().+)?"
    rf"|.+[ -](?i:(?=\w{{4}}|dur)(?:{_MAJORS}|{_MINORS}))"
)
_LONGEST_COMMENT = 2000  # characters that are searched; more is a text pasted in, not a DJ's note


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

    Letter case carries no meaning: "a" is A major and "bb" is B flat major. The exceptions are a
    German note alone, as in "Fis" (major) and "fis" (minor), and a lone capital M, as in "CM",
    which some programs write for major and others for minor.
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


def keys_in_comment(comment: str, known: Collection[str] = ()) -> list[slice]:
    """Where a comment states a key, as "8A - Energy 6", "8A long intro" and "Key: Am" do.

    A lone letter, as in "A - side", counts only beside an energy level, or if it is `known` to be
    the file's key.
    """
    spans = []
    for part in _COMMENT_PARTS.finditer(comment, 0, _LONGEST_COMMENT):
        text, start = part[1].rstrip(), part.start(1)
        # After a comma or in a later line, a short word is more likely prose than a key.
        stands_apart = start == 0 or comment[:start].endswith((_SEPARATOR, "| ", "|", "\0"))
        is_letter = len(text) == 1 and text not in known and " - Energy " not in comment
        if stands_apart and not is_letter and _KEY_ALONE.fullmatch(text) and read_key(text):
            label = _LABEL.match(text)
            spans.append(slice(start + (label.end() if label else 0), start + len(text)))
        elif found := _KEY_IN_PROSE.search(text):
            first, last = found.span(found.lastindex or 0)
            if (first or stands_apart) and read_key(text[first:last]):
                spans.append(slice(start + first, start + last))
    return spans


def with_key_replaced(comment: str, text: str, known: Collection[str] = ()) -> str:
    """The comment with `text` in place of each key that disagrees with it."""
    for span in reversed(keys_in_comment(comment, known)):
        if read_key(comment[span]) != read_key(text):
            comment = _with_key_at(comment, span, text)
    return comment


def with_key_first(comment: str, text: str, known: Collection[str] = ()) -> str:
    """The comment with `text` at its start, in place of any key that stood there or on its own."""
    spans = keys_in_comment(comment, known)
    for span in reversed(spans):
        before, after = comment[: span.start], comment[span.stop :]
        if before.endswith(_SEPARATOR) and (not after or after.startswith(_SEPARATOR)):
            comment = before.removesuffix(_SEPARATOR) + after
    if spans and spans[0].start == 0:
        return _with_key_at(comment, spans[0], text)
    return text + _SEPARATOR + comment if comment else text


def _with_key_at(comment: str, span: slice, text: str) -> str:
    before, after = comment[: span.start], comment[span.stop :]
    found = keys_in_comment(before + text + after, {text})
    # "8A long intro" becomes "Am - long intro", since in "Am long intro" no key would be found.
    if after.startswith(" ") and all(each.start != span.start for each in found):
        after = _SEPARATOR + after.removeprefix(_SEPARATOR).lstrip()
    return before + text + after


@lru_cache(maxsize=1024)
def _read_tidy(text: str) -> Key | None:
    letters = unicodedata.normalize("NFD", text)
    text = _EXTRAS.sub("", "".join(c for c in letters if unicodedata.category(c) != "Mn"))
    pair = _TWO_SPELLINGS.fullmatch(text)
    if not pair:
        return _read_one(text)
    first, second = (part.strip() for part in pair.groups() if part)
    key, other = _read_one(first), _read_one(second)
    if not key or not other:
        return None
    names = [name for part in (first, second) if (name := _NAME.fullmatch(part))]
    # In "D#/Eb minor" the mode is given once, for both spellings.
    if key.tonic == other.tonic and _NAME.fullmatch(first) and not names[0]["mode"]:
        return other
    # "8A/9A" and "Am/Em" begin in one key and move to another, but "C/G" is a chord.
    moves = "/" in text and (not names or (len(names) == 2 and any(n["mode"] for n in names)))
    return key if key == other or moves else None


def _read_one(text: str) -> Key | None:
    if code := _CODE.fullmatch(text):
        letter = code["letter"].lower()
        fifths = int(code["number"]) - (_C_ON_OPENKEY if letter in "dm" else _C_ON_CAMELOT)
        major = Key(fifths * FIFTH % 12, Mode.MAJOR)
        return major.relative if letter in "am" else major
    name = _NAME.fullmatch(text)
    if not name or name["mode"] == "M" or (note := name["note"].lower()) not in _NOTES:
        return None
    tonic = _NOTES[note] + bool(name["sharp"]) - bool(name["flat"])
    if note == "b" and (name["mode"] or "").lower() in _GERMAN and not name["sharp"]:
        tonic = 10
    is_minor = name["minor"] or _GERMAN_MINOR.fullmatch(text)
    return Key(tonic % 12, Mode.MINOR if is_minor else Mode.MAJOR)
