"""The key that a title names, in English, German, French, Italian or Spanish.

Most names of notes are also common words, as in "A Major Mistake", "tu es dur" and "en la mayor
parte". So the less a phrase says by itself, the more the rest of the title must look like a work's.
"""

import re
import unicodedata

from indexer.theory.keys import Key, Mode

_LETTERS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11, "h": 11}
_SYLLABLES = {"ut": 0, "do": 0, "re": 2, "mi": 4, "fa": 5, "sol": 7, "la": 9, "si": 11}
_GERMAN = {
    **{f"{letter}is": (note + 1) % 12 for letter, note in _LETTERS.items() if letter != "b"},
    "ces": 11,
    "des": 1,
    "es": 3,
    "fes": 4,
    "ges": 6,
    "as": 8,
}
_NOTES = _LETTERS | _SYLLABLES | _GERMAN
_ALSO_WORDS = {"a", "as", "des", "do", "es", "his", "la", "mi", "si"}

_NAME = re.compile(
    rf"""(?<![\w'#])(?P<within>(?:in|en)\ )?(?P<note>{"|".join(sorted(_NOTES, key=len)[::-1])})
    (?:(?P<sharp>[ -]?(?:\#|sharp|diese|diesis|sostenido))|(?P<flat>[ -]?(?:b|flat|bemol(?:le)?)))?
    (?:
        (?P<joint>\ ?-\ ?|\ ?)
        (?P<mode>major|maj|majeur|maggiore|magg|mayor|dur|minor|min|mineur|minore|menor|moll)
        |(?P<short>(?-i:m))
    )?(?![\w'\#])""",
    re.IGNORECASE | re.VERBOSE,
)
_MAJOR = re.compile("ma|dur")

_FORMS = """adagio|air|allegr(?:o|etto)|allemande|andant(?:e|ino)|aria|ballad[ea]?|bagatell[ea]
    |barcaroll[ea]|berceuse|blues|bourree|[ck]anon|capric(?:cio|e)|chaconne|ciaccona|chorale?
    |conci?ert(?:o|ino)?|courante|divertimento|[cq]u(?:ar|in)tet+[oe]?|quatuor|duet+o?|duo|etude
    |estudio|fantai?s(?:y|ie|ia)|fug(?:ue|e|a|hetta)|gavott[ea]|gigue|impromptu|intermezzo|invention
    |largo|lied|marche?|marsch|magnificat|mass|messe|mis+a|mazurka|m[ei]nuet+o?|no[ct]+urn[eo]?
    |octet|ou?verture|partita|passacaglia|pavane|polonaise|polka|pr(?:a|e|ae)lud(?:e|io|ium)|presto
    |requiem|rhapsod(?:y|ie)|roman[cz][ea]|rond(?:o|eau)|sarabande|scherzo|septet|serena[dt][ea]
    |sextet|s[iy][nm](?:f|ph)on(?:y|ie|ia)|sonat(?:a|e|ina|ine)|study|suite|toccata|trio|valse?
    |variation(?:en)?|voluntary|waltz|walzer"""
_CATALOGUE = r"\b(?:op|opus|no|nr|bwv|buxwv|hwv|twv|rv|kv?|d|hob|woo|wq)\b\.?\ ?\d"
# German joins its words, as in "Violinkonzert".
_WORK = re.compile(
    rf"\b(?:{_FORMS})s?\b|(?:konzert|sonate|quartett|trio)\b|{_CATALOGUE}",
    re.IGNORECASE | re.VERBOSE,
)
# What may follow a key's name: anything but a plain word.
_ENDS = re.compile(rf"$| ?[^\w ]| \d| (?:for|fur|pour|per|para|by)\b| {_CATALOGUE}", re.IGNORECASE)
_VAGUE = re.compile(r" (?:key|mode|mood|scale|way)\b", re.IGNORECASE)
_OPENS = re.compile(r"(?:^|[(\[,:;]| -) ?$")
_SOURCE = re.compile(r"\b(?:after|orig\w*|from|nach|aus|apres)\b", re.IGNORECASE)
_PLAIN = str.maketrans({"♯": "#", "♭": "b", "_": " ", "\u2019": "'"})


def key_in_title(title: str) -> Key | None:
    """The last key that the title names, since a movement's key follows that of its work.

    A key that follows a word such as "after" is that of the work's source, and is passed over.
    """
    text, found = _plain(title), None
    for name in _NAME.finditer(text):
        if _is_meant(name) and not (found and _SOURCE.search(text, found.end(), name.start())):
            found = name
    return _key(found) if found else None


def _plain(title: str) -> str:
    """Without accents, and with one kind of space and of dash."""
    letters = unicodedata.normalize("NFKD", title.translate(_PLAIN))
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("[\u2010-\u2015]", "-", " ".join(text.split()))


def _is_meant(name: re.Match[str]) -> bool:
    if not (name["mode"] or name["within"]):
        return False
    text, note, has_sign = name.string, name["note"].lower(), name["sharp"] or name["flat"]
    is_work, ends = bool(_WORK.search(text)), bool(_ENDS.match(text, name.end()))
    if not name["mode"]:
        # A bare B is B flat in German, and a wrong guess would pass for another pitch.
        return is_work and ends and bool(has_sign or name["short"] or note != "b")
    if _is_german(name) and "-" in name["joint"]:
        return True
    if note in _ALSO_WORDS and not has_sign:
        if name["within"]:
            return ends or (is_work and not _VAGUE.match(text, name.end()))
        return name.start() > 0 and ends and (is_work or _opens(name))
    return bool(name["within"]) or is_work or (ends and _opens(name))


def _opens(name: re.Match[str]) -> bool:
    return bool(_OPENS.search(name.string, 0, name.start()))


def _is_german(name: re.Match[str]) -> bool:
    return (name["mode"] or "").lower() in ("dur", "moll")


def _key(name: re.Match[str]) -> Key:
    note, shift = name["note"], bool(name["sharp"]) - bool(name["flat"])
    if note.lower() == "b" and _is_german(name) and not shift:
        shift = -1
    if name["mode"]:
        is_minor = not _MAJOR.match(name["mode"].lower())
    else:  # a small letter among capitals stands for minor, as in "Toccata in d"
        is_small = note.islower() and note not in _SYLLABLES and not name.string.islower()
        is_minor = bool(name["short"]) or is_small
    return Key((_NOTES[note.lower()] + shift) % 12, Mode.MINOR if is_minor else Mode.MAJOR)
