"""Tracks as the arrays by which transitions are graded."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.records.track import Track
from indexer.similarity.transitions import NO_KEY, MixPoints
from indexer.theory.keys import Key


def mix_points_of(tracks: Sequence[Track]) -> MixPoints:
    return MixPoints(
        _indices(track.opening_key or track.key for track in tracks),
        _indices(track.closing_key or track.key for track in tracks),
        np.array([track.tempo or 0 for track in tracks], np.float64),
    )


def _indices(keys: Iterable[Key | None]) -> NDArray[np.intp]:
    return np.array([key.index if key else NO_KEY for key in keys], np.intp)
