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
    """This and `sequences` are empty unless they were asked for."""
    sequences: list[NDArray[np.uint8]]


@dataclass(frozen=True, slots=True, eq=False)
class SoundColumns:
    """The sound and the runs of chords of every selected track.

    The tracks of `SearchColumns` come first, and then those with no key.
    """

    ids: NDArray[np.int32]
    sounds: list[bytes]
    """A sound is empty until a scan has measured it. The same holds for `runs`."""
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


def load_sound_columns(session: Session, sound: object, runs: object) -> SoundColumns:
    """`sound` and `runs` are the present revisions of those features."""
    columns = session.arrays("search_sounds", sound_version=sound, runs_version=runs)
    order = np.lexsort((columns["id"], columns["is_keyless"]))
    return SoundColumns(
        columns["id"][order], columns["sound"][order].tolist(), columns["runs"][order].tolist()
    )


def load_artists(session: Session, ids: NDArray[np.int32]) -> NDArray[np.int32]:
    """A number for the artist of each of these tracks. A track with no artist gets its own."""
    columns = session.arrays("track_artists")
    by_id = -np.arange(max(ids.max(initial=0), columns["id"].max(initial=0)) + 1, dtype=np.int32)
    by_id[columns["id"]] = columns["artist"]
    return by_id[ids]


def load_recordings(session: Session) -> Recordings:
    columns = session.arrays("track_descriptors")
    return Recordings(*(columns[name].tolist() for name in ("id", "audio_id", "descriptor")))
