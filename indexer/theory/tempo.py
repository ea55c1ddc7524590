"""Tempos as people type them, and their halves and doubles."""

import math
import re

from indexer.errors import UsageError

TempoRange = tuple[float, float]
"""The slowest and the fastest, in beats a minute."""

SLOWEST, FASTEST = 10, 1000

_NUMBER = r"\d{1,9}(?:[.,]\d{1,20})?"
_UNIT = r"\s*(?:bpm)?\s*"
_TEMPO = re.compile(rf"\s*({_NUMBER}){_UNIT}", re.IGNORECASE)
RANGE_MARK = r"\s*(?:[-\u2010-\u2015\u2212:]|\.\.|to)\s*"
"""A pattern for what people type between the two ends of a range."""
_RANGE = re.compile(rf"\s*({_NUMBER})?{RANGE_MARK}({_NUMBER})?{_UNIT}", re.IGNORECASE)


def checked_tempo(bpm: float) -> float:
    if not SLOWEST <= bpm <= FASTEST:
        raise UsageError(f"a tempo is from {SLOWEST} to {FASTEST} BPM, not {bpm}")
    return round(float(bpm), 2)


def parse_tempo(text: str) -> float:
    """As in "128", "127,5" or "128 BPM"."""
    if not (found := _TEMPO.fullmatch(text)):
        raise UsageError(f"'{text}' is not a tempo; write beats a minute, as in 128 or 93.5")
    return checked_tempo(_number(found[1]))


def parse_tempo_range(text: str) -> TempoRange:
    """As in "120-128", "140-" or "-100". One number stands for the tempos that round to it."""
    if _TEMPO.fullmatch(text):
        return parse_tempo(text) - 0.5, parse_tempo(text) + 0.5
    if not (found := _RANGE.fullmatch(text)) or not any(found.groups()):
        raise UsageError(f"'{text}' is not a range of tempos; write it as in 120-128")
    return checked_tempo_range(_number(found[1] or "0"), _number(found[2] or "inf"))


def checked_tempo_range(slowest: float, fastest: float) -> TempoRange:
    if not slowest <= fastest:
        given = f"{slowest:g}-{fastest:g}"
        raise UsageError(f"'{given}' runs backwards; write it as {fastest:g}-{slowest:g}")
    return slowest, fastest


def folded(bpm: float, wanted: TempoRange | None) -> float:
    """The tempo halved or doubled into the range, or as near to a narrow range as it can get."""
    if wanted is None or wanted[0] <= bpm <= wanted[1]:
        return bpm
    slowest, fastest = wanted
    product = slowest * fastest
    if bpm < slowest:
        return bpm * 2.0 ** math.ceil(math.log2(min(slowest, math.sqrt(product / 2)) / bpm))
    return bpm / 2.0 ** math.ceil(math.log2(bpm / max(fastest, math.sqrt(product * 2))))


def refined(tagged: float | None, measured: float | None) -> float | None:
    """The most exact tempo that agrees with the tag, or the measured tempo if there is no tag.

    Most tags hold whole numbers. If the measured tempo, halved or doubled as needed, rounds to the
    tag's number, it is used for its decimals.
    """
    if not tagged or not measured:
        return tagged or measured
    exact = round(measured * 2.0 ** round(math.log2(tagged / measured)), 2)
    return exact if tagged % 1 == 0 and abs(exact - tagged) <= 0.5 else tagged


def format_tempo(bpm: float) -> str:
    """With at most two decimals, as in "128" or "93.5"."""
    return f"{round(bpm, 2):g}"


def _number(text: str) -> float:
    return float(text.replace(",", "."))
