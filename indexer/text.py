"""Text for people to read, wherever it goes: a terminal, a playlist, a page or a log."""

import os
import re
import unicodedata

# Control characters, line and paragraph separators, overrides of the writing direction, and the
# surrogates that stand for the stray bytes of a file name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Letters that Unicode does not decompose, though listeners type them plain.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "\u2019": "'"}
)


def printable(text: object) -> str:
    """A user's text on one line, with control characters spelled out as escapes."""
    if (plain := str(text)).isprintable():
        return plain
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], plain)


def one_line(text: str) -> str:
    """A name that a user has typed, as it is stored: printable, with single spaces."""
    return printable(" ".join(text.split()))


def utf8_name(path: str | os.PathLike[str]) -> str:
    """A file name's bytes decoded as UTF-8, whatever the locale.

    Invalid bytes become surrogates, which "surrogateescape" turns back into the same bytes.
    """
    return os.fsencode(path).decode("utf-8", "surrogateescape")


def rounded_down(confidence: float) -> str:
    """To two decimals. A confidence just below the threshold must not appear to reach it."""
    return f"{int(round(100 * confidence, 6)) / 100:.2f}"


def clock(seconds: float) -> str:
    """As in 3:07 or 1:02:45."""
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def counted(number: int, noun: str) -> str:
    """As in "1 track" or "2,048 tracks"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def caseless(name: str) -> str:
    """For comparing file names: without case, and with accents kept but composed."""
    return unicodedata.normalize("NFC", name).casefold()


def fold(text: str) -> str:
    """Text without case or accents, for searching."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.encode("utf-8", "replace").decode()).casefold()
    return "".join(c for c in letters if not unicodedata.combining(c)).translate(_PLAIN_LETTERS)
