"""What a measure is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.library.search.candidates import Rows
from indexer.library.search.query import Query
from indexer.similarity.passage import Passage


@dataclass(frozen=True, slots=True)
class Request:
    query: Query
    wanted: int
    """A ranking holds at least this many tracks if it can."""
    ignore_key: bool
    tempo_tolerance: float
    versions_first: bool = True
    """Whether `overall` looks for versions, which is most of its work."""
    with_sound: bool = True
    """Whether `overall` weighs the sound, which a library lacks until its first scan for that."""


@dataclass(frozen=True, slots=True, eq=False)
class Ranking:
    scores: NDArray[np.float64]
    """By row, higher for closer. Those that are NaN, or lie beyond its end, are not ranked."""
    reason: Callable[[int], str]
    """For the candidate in a row."""
    complete: bool = True
    """False if wanting more would rank more."""
    versions: frozenset[int] = frozenset()
    """The rows that are called versions."""
    passage: Callable[[int], Passage | None] = lambda _: None
    """Where the candidate in a row matches the query, if its reason says."""
    is_close: Callable[[int], bool] = lambda _: True
    """False for a candidate that is hardly more alike than any two tracks are."""
    is_last_resort: Callable[[int], bool] = lambda _: False
    """Such a candidate is an answer only if no other is. It scores below all the others."""

    def order(self) -> Rows:
        """The ranked rows, best first; of equals, the one indexed first."""
        ranked = np.flatnonzero(~np.isnan(self.scores))
        return ranked[np.argsort(-self.scores[ranked], kind="stable")]
