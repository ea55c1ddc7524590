"""The ways in which results can be printed."""

from enum import StrEnum


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class TrackFormat(StrEnum):
    """Tracks can also be a playlist, or bare paths."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    M3U = "m3u"
    PATHS = "paths"
