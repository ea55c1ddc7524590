"""Reading what a search compares, for the whole of a session's `selection` at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.records.features import StoredFeature
from indexer.store.features import fresh_sql
from indexer.store.session import Session

_FEW = 5000  # tracks. For more, reading a whole column is quicker than naming their rows.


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
    keyless_ids: NDArray[np.int32]
    """The other selected tracks."""


@dataclass(frozen=True, slots=True, eq=False)
class Recordings:
    """Every selected track, in no order."""

    ids: list[int]
    audio_ids: list[str]
    descriptors: list[bytes]


def load_search_columns(session: Session) -> SearchColumns:
    columns = session.arrays("search_candidates")
    by_id = np.argsort(columns["id"])
    is_keyless = columns["is_keyless"][by_id]
    order = by_id[~is_keyless]
    shares = [columns[f"share_{pitch_class}"] for pitch_class in range(12)]
    return SearchColumns(
        ids=columns["id"][order],
        keys=columns["key"][order].astype(np.intp),
        opening_keys=columns["opening_key"][order].astype(np.intp),
        confidences=columns["confidence"][order],
        tempos=columns["tempo"][order],
        summaries=np.column_stack(shares)[order],
        keyless_ids=columns["id"][by_id[is_keyless]],
    )


def load_column(
    session: Session, feature: StoredFeature, column: str, ids: NDArray[np.int32]
) -> list[Any]:
    """A large column of a feature, for these tracks. A stale or absent value is given as b"".

    It is read straight from its table, since the joins of `selection` would copy it several times.
    """
    wanted = ids.tolist() if len(ids) <= _FEW else None
    found = session.column(feature.table, column, fresh_sql(feature), wanted)
    by_id = np.full(max(ids.max(initial=0), found["id"].max(initial=0)) + 1, b"", object)
    by_id[found["id"]] = found[column]
    return [*by_id[ids]]


def load_artists(session: Session, ids: NDArray[np.int32]) -> NDArray[np.int32]:
    """A number for the artist of each of these tracks. A track with no artist gets its own."""
    columns = session.arrays("track_artists")
    by_id = -np.arange(max(ids.max(initial=0), columns["id"].max(initial=0)) + 1, dtype=np.int32)
    by_id[columns["id"]] = columns["artist"]
    return by_id[ids]


def load_recordings(session: Session, descriptor: StoredFeature) -> Recordings:
    columns = session.arrays("track_audio_ids")
    descriptors = load_column(session, descriptor, "descriptor", columns["id"])
    return Recordings(columns["id"].tolist(), columns["audio_id"].tolist(), descriptors)
