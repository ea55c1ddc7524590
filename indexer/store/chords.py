"""Reading the chords of many tracks at once."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.harmony_features import StoredHarmony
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
    return SelectedChords(columns["id"], columns["key"].astype(np.intp), _track_chords(columns))


def count_without_chords(session: Session) -> int:
    return int(session.values("count_without_chords")[0])


def load_harmony(session: Session, ids: Sequence[int]) -> StoredHarmony:
    """For these tracks, in the order of their ids. Each must have a key and chords."""
    columns = session.arrays("track_harmony", ids=json.dumps(ids))
    return StoredHarmony(
        keys=columns["key"].astype(np.int64),
        chords=_track_chords(columns),
        loop_lengths=columns["loop_length"],
        scales=columns["scale"],
        modulates=columns["modulates"],
        summaries=np.array(columns["chroma_summary"].tolist(), np.float32),
        note_counts=np.array(columns["pitch_class_counts"].tolist(), np.float32),
    )


def _track_chords(columns: Mapping[str, NDArray[Any]]) -> TrackChords:
    """From a query's columns `chord_indices`, `chord_starts` and `duration`."""
    frames = np.rint(columns["duration"] / FRAME_SECONDS).astype(np.int32)
    return TrackChords(columns["chord_indices"].tolist(), columns["chord_starts"].tolist(), frames)
