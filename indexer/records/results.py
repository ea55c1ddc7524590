"""What queries of the whole library find."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any


@dataclass(frozen=True, slots=True)
class Counts:
    """Missing tracks count in `missing` alone."""

    tracks: int
    missing: int
    without_key: int
    corrected: int
    tagged: int
    mismatched: int
    seconds: float


@dataclass(frozen=True, slots=True)
class LastClustering:
    method: str
    chosen_at: datetime
    clusters: int


@dataclass(frozen=True, slots=True)
class Result:
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]
