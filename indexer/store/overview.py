"""Reading the whole of a session's `selection` as columns, several times faster than as tracks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.store.session import Session
from indexer.store.text import text_to_name


@dataclass(frozen=True, slots=True, eq=False)
class TrackColumns:
    """Fields of `Track`, for n tracks.

    Where a track has none, a text is empty, a key's index is -1, and any other number is 0.
    """

    ids: NDArray[np.int32]
    paths: list[str]
    artists: list[str]
    albums: list[str]
    titles: list[str]
    durations: NDArray[np.float64]
    keys: NDArray[np.int8]
    runners_up: NDArray[np.int8]
    tagged_keys: NDArray[np.int8]
    confidences: NDArray[np.float64]
    corrected: NDArray[np.bool_]
    clusters: NDArray[np.int32]
    tempos: NDArray[np.float64]
    tempo_confidences: NDArray[np.float64]
    """1 for a tempo from the tag or from the user."""
    summaries: NDArray[np.float32]
    """Shape (n, 12)."""


def load_columns(session: Session) -> TrackColumns:
    columns = session.arrays("overview")
    return TrackColumns(
        ids=columns["id"],
        paths=[*map(text_to_name, columns["path"])],
        artists=columns["artist"].tolist(),
        albums=columns["album"].tolist(),
        titles=columns["title"].tolist(),
        durations=columns["duration"],
        keys=columns["key"],
        runners_up=columns["runner_up"],
        tagged_keys=columns["tagged_key"],
        confidences=columns["confidence"],
        corrected=columns["corrected"],
        clusters=columns["cluster"],
        tempos=columns["tempo"],
        tempo_confidences=columns["tempo_confidence"],
        summaries=np.column_stack([columns[f"share_{note}"] for note in range(12)]),
    )
