"""Reading the chords of many tracks at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import TrackChords
from indexer.features.spectrum import FRAME_SECONDS
from indexer.store.session import Session


@dataclass(frozen=True, slots=True, eq=False)
class SelectedChords:
    """The n selected tracks that have chords, in no order."""

    ids: NDArray[np.int32]
    keys: NDArray[np.intp]
    """Indices into `KEYS`, or -1 for no key."""
    chords: TrackChords


def load_chords(session: Session) -> SelectedChords:
    columns = session.arrays("search_chords")
    return SelectedChords(columns["id"], columns["key"].astype(np.intp), track_chords(columns))


def count_without_chords(session: Session) -> int:
    return int(session.rows("count_without_chords")[0][0])


def track_chords(columns: Mapping[str, NDArray[Any]]) -> TrackChords:
    """From a query's columns `chord_indices`, `chord_starts` and `duration`."""
    frames = np.rint(columns["duration"] / FRAME_SECONDS).astype(np.int32)
    return TrackChords(columns["chord_indices"].tolist(), columns["chord_starts"].tolist(), frames)
