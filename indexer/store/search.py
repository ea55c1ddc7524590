"""Reading what a search compares, for the whole of a session's `selection` at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.store.session import Session


@dataclass(frozen=True, slots=True, eq=False)
class SearchColumns:
    """The n selected tracks that have a key, in the order of their ids."""

    ids: NDArray[np.int32]
    keys: NDArray[np.intp]
    opening_keys: NDArray[np.intp]
    confidences: NDArray[np.float32]
    tempos: NDArray[np.float64]
    """0 where the track has none."""
    summaries: NDArray[np.float32]
    """Shape (n, 12)."""
    descriptors: list[bytes]
    """Empty unless asked for, as are `sequences`."""
    sequences: list[NDArray[np.uint8]]


@dataclass(frozen=True, slots=True, eq=False)
class Recordings:
    """Every selected track, in no order."""

    ids: list[int]
    audio_ids: list[str]
    descriptors: list[bytes]


def load_search_columns(session: Session, *, descriptors: bool, sequences: bool) -> SearchColumns:
    columns = session.arrays(
        "search_candidates", with_descriptors=descriptors, with_sequences=sequences
    )
    order = np.argsort(columns["id"])
    shares = [columns[f"share_{pitch_class}"] for pitch_class in range(12)]
    return SearchColumns(
        ids=columns["id"][order],
        keys=columns["key"][order].astype(np.intp),
        opening_keys=columns["opening_key"][order].astype(np.intp),
        confidences=columns["confidence"][order],
        tempos=columns["tempo"][order],
        summaries=np.column_stack(shares)[order],
        descriptors=columns["descriptor"][order].tolist() if descriptors else [],
        sequences=columns["tonal_sequence"][order].tolist() if sequences else [],
    )


def load_recordings(session: Session) -> Recordings:
    columns = session.arrays("track_descriptors")
    return Recordings(*(columns[name].tolist() for name in ("id", "audio_id", "descriptor")))
