"""The scales that tonal names."""

from enum import StrEnum


class Scale(StrEnum):
    MAJOR = "major"
    MIXOLYDIAN = "mixolydian"
    LYDIAN = "lydian"
    NATURAL_MINOR = "natural minor"
    HARMONIC_MINOR = "harmonic minor"
    DORIAN = "dorian"
    PHRYGIAN = "phrygian"
    BLUES = "blues"
