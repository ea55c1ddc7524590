"""What a clustering reads of the tracks."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.harmony_features import StoredHarmony
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.harmony import track_chords
from indexer.records.choices import ClusterMethod
from indexer.store.session import Session
from indexer.theory.keys import KEYS


@dataclass(frozen=True, slots=True, eq=False)
class ClusterInput:
    """The n tracks that a method can cluster, in the order of their ids."""

    ids: NDArray[np.int64]
    keys: NDArray[np.int64]
    """Indices into `KEYS`."""
    traits: NDArray[np.int64]
    """See `cluster_trait` in the schema."""
    cluster_ids: NDArray[np.int64]
    """-1 for a track whose place is lacking or out of date."""
    provisional: NDArray[np.bool]
    features: NDArray[np.float32]
    """By key or signature, key probabilities (n, 24); otherwise chroma summaries (n, 12)."""
    harmony: StoredHarmony | None
    """Only by harmony."""


def cluster_input(session: Session, method: str) -> ClusterInput:
    columns = session.arrays("cluster_input", method=method, chroma_version=CHROMA.revision)
    ids, keys, traits, cluster_ids = (
        np.asarray(columns[name], np.int64) for name in ("id", "key", "trait", "cluster_id")
    )
    features = np.array(columns["features"].tolist(), np.float32)
    if features.shape[1:] == (len(KEYS),):
        corrected = np.asarray(columns["corrected"])
        features[corrected] = np.eye(len(KEYS))[keys[corrected]]
    harmony = load_harmony(session, ids.tolist()) if method == ClusterMethod.HARMONY else None
    return ClusterInput(
        ids, keys, traits, cluster_ids, np.asarray(columns["provisional"]), features, harmony
    )


def load_harmony(session: Session, ids: Sequence[int]) -> StoredHarmony:
    """For these tracks, in the order of their ids. Each must have a key and chords."""
    columns = session.arrays("track_harmony", ids=json.dumps(ids))
    return StoredHarmony(
        keys=columns["key"].astype(np.int64),
        chords=track_chords(columns),
        loop_lengths=columns["loop_length"],
        scales=columns["scale"],
        modulates=columns["modulates"],
        summaries=np.array(columns["chroma_summary"].tolist(), np.float32),
        note_counts=np.array(columns["pitch_class_counts"].tolist(), np.float32),
    )
