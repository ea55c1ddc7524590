"""Features."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Versions:
    """The version of each kind of feature. The first two need the audio; the rest do not."""

    chroma: int
    notes: int
    contour: int
    sequence: int
    descriptor: int
    key: str
