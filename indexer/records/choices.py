"""The names of the methods that a user chooses among."""

from enum import StrEnum

MOST_CLUSTERS = 1000  # the most that a user may ask for; more are too slow, and too many to read


class KeyMethod(StrEnum):
    MODEL = "model"
    TEMPLATE = "template"
    NOTES = "notes"


class OldPitch(StrEnum):
    """Which key to write for music that is played at another pitch."""

    WRITTEN = "written"
    SOUNDING = "sounding"


class Measure(StrEnum):
    OVERALL = "overall"
    HARMONY = "harmony"
    SOUND = "sound"
    VERSION = "version"
    MIX = "mix"
    PROFILE = "profile"
    EVOLUTION = "evolution"
    CONTOUR = "contour"
    CROSS_CONTOUR = "cross-contour"


class EnergyCurve(StrEnum):
    """The shape of a set."""

    RISING = "rising"
    FALLING = "falling"
    PEAK = "peak"


class ClusterMethod(StrEnum):
    KEY = "key"
    SIGNATURE = "signature"
    PROFILE = "profile"
    CONTOUR = "contour"
    CROSS_CONTOUR = "cross-contour"
    HARMONY = "harmony"
