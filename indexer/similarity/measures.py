"""The names of the measures. Importing them is cheap."""

from enum import StrEnum


class Measure(StrEnum):
    OVERALL = "overall"
    VERSION = "version"
    MIX = "mix"
    PROFILE = "profile"
    EVOLUTION = "evolution"
    CONTOUR = "contour"
    CROSS_CONTOUR = "cross-contour"
