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
class LikenessColumns:
    """Every selected track: first those of `SearchColumns`, and then those with no key."""

    ids: NDArray[np.int32]
    sounds: list[bytes]
    """One that waits for a scan is empty, as are such `runs`."""
    runs: list[bytes]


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


def load_likeness_columns(session: Session, sound: object, runs: object) -> LikenessColumns:
    """`sound` and `runs` are the present revisions of those features."""
    columns = session.arrays("search_likeness", sound_version=sound, runs_version=runs)
    order = np.lexsort((columns["id"], columns["is_keyless"]))
    return LikenessColumns(
        columns["id"][order], columns["sound"][order].tolist(), columns["runs"][order].tolist()
    )


def load_artists(session: Session, ids: NDArray[np.int32]) -> NDArray[np.int32]:
    """A number for the artist of each of these tracks. One with no artist has its own."""
    columns = session.arrays("track_artists")
    by_id = -np.arange(max(ids.max(initial=0), columns["id"].max(initial=0)) + 1, dtype=np.int32)
    by_id[columns["id"]] = columns["artist"]
    return by_id[ids]


def load_recordings(session: Session) -> Recordings:
    columns = session.arrays("track_descriptors")
    return Recordings(*(columns[name].tolist() for name in ("id", "audio_id", "descriptor")))
