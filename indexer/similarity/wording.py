"""Intervals, keys and stretches of time, as the reasons for a match give them."""

from indexer.theory.keys import FIFTH, Key, Relation

_INTERVALS = ("a semitone", "a tone", "a minor third", "a major third", "a fourth")


def interval(semitones: int) -> str:
    """A transposition by the shorter way round, since chroma has no octaves."""
    up = semitones % 12
    if up == 0:
        return "at the same pitch"
    if up == 6:
        return "a tritone away"
    return f"{_INTERVALS[up - 1]} up" if up < 6 else f"{_INTERVALS[11 - up]} down"


def key_move(ours: Key, theirs: Key) -> str | None:
    """Their key as a musician would name it from ours. None if the two are not related."""
    relation = ours.relation_to(theirs)
    if relation == Relation.FIFTH:
        return "a fifth up" if theirs == ours.transposed(FIFTH) else "a fifth down"
    if relation in (Relation.RELATIVE, Relation.PARALLEL):
        return f"{relation} {theirs.mode}"
    return "same key" if relation == Relation.SAME else None


def span(seconds: tuple[float, float]) -> str:
    """As in "0:12-3:05"."""
    return "-".join("{}:{:02}".format(*divmod(int(time), 60)) for time in seconds)
