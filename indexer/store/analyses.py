"""Writing and reading the features of tracks, in bulk."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import Harmony
from indexer.records.features import Versions
from indexer.store.session import Session
from indexer.store.values import json_rows
from indexer.theory.chords import CHORDS
from indexer.theory.keys import KEYS, Key
from indexer.theory.scales import Scale

_FEWEST_A_BATCH = 16  # tracks in a row group of chroma; one alone takes twice its own size
# Each batch costs every later look-up about 15 microseconds. Past this many, each write also
# merges a run of them.
_BATCHES_TOLERATED = 4096
_BATCHES_A_MERGE = 128

NO_FRAMES = np.zeros((0, 24), np.uint8)  # for a track that is forgotten between two sessions


def key_at(index: int | None) -> Key | None:
    return None if index is None else KEYS[index]


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Features:
    """What is stored of a track's audio, apart from its chroma frames."""

    versions: Versions
    tuning: float
    """Cents from A = 440 Hz."""
    chroma_summary: NDArray[np.float32]
    """Shape (12,), from C; sums to 1, or to 0 for silence."""
    center_of_effect: NDArray[np.float32]
    """Shape (3,), in the spiral array."""
    pitch_class_counts: NDArray[np.int64]
    """Shape (12,), from C."""
    contour: str
    tonal_sequence: NDArray[np.uint8]
    """Indices into `KEYS`."""
    texture: NDArray[np.float32]
    descriptor: bytes
    estimate: KeyEstimate
    """As detected, without the user's correction."""
    harmony: Harmony | None = None
    """None for a track that was analysed before there were chords, until a scan renews it."""


def pack_frames(frames: NDArray[np.uint8]) -> bytes:
    # Chroma has few repeats but many zeros: Huffman coding alone packs it tightest and fastest.
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return packer.compress(frames.tobytes()) + packer.flush()


def unpack_frames(packed: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(zlib.decompress(packed), np.uint8).reshape(-1, 24)


def save_frames(session: Session, packed: Mapping[int, bytes]) -> None:
    """Store each track's frames, as `pack_frames` gives them."""
    if packed:
        ids = sorted(packed)
        frames = [packed[i] for i in ids]
        ((batches,),) = session.tuples(
            "save_frames", ids=ids, frames=frames, fewest=_FEWEST_A_BATCH
        )
        if batches > _BATCHES_TOLERATED:
            session.run("merge_frames", batches=_BATCHES_A_MERGE)


def load_frames(session: Session, ids: Sequence[int]) -> dict[int, NDArray[np.uint8]]:
    """Each track's chroma frames, shape (n, 24), read-only."""
    return {i: unpack_frames(packed) for i, packed in session.tuples("track_frames", ids=[*ids])}


def save_features(session: Session, features: Mapping[int, Features]) -> None:
    if features:
        rows = json_rows({"id": i, **_columns(each)} for i, each in features.items())
        session.run("save_features", ids=[*features], rows=rows)


def load_features(session: Session, ids: Sequence[int]) -> dict[int, Features]:
    return {row[-1]: _features(row) for row in session.tuples("track_features", ids=[*ids])}


def stale_tracks(session: Session, current: Versions) -> list[int]:
    """Tracks with a stale feature that can be worked out from their stored frames."""
    return [row[0] for row in session.tuples("stale_tracks", **_version_columns(current))]


def _version_columns(versions: Versions) -> dict[str, object]:
    return {f"{kind}_version": version for kind, version in asdict(versions).items()}


def _columns(features: Features) -> dict[str, object]:
    estimate = features.estimate
    return {
        **_version_columns(features.versions),
        "tuning": float(features.tuning),
        "chroma_summary": features.chroma_summary.tolist(),
        "center_of_effect": features.center_of_effect.tolist(),
        "pitch_class_counts": features.pitch_class_counts.tolist(),
        "contour": features.contour,
        "tonal_sequence": features.tonal_sequence.tolist(),
        "texture": features.texture.tolist(),
        "descriptor": base64.b64encode(features.descriptor).decode(),
        "key": (estimate.key),
        "confidence": float(estimate.confidence),
        "runner_up": (estimate.runner_up),
        "no_key_reason": estimate.no_key_reason,
        "probabilities": estimate.probabilities.tolist(),
        "sections": [{"start": float(s.start), "key": s.key.index} for s in estimate.sections],
        "opening_key": (estimate.opening_key),
        "closing_key": (estimate.closing_key),
        **(_harmony_columns(features.harmony) if features.harmony else {}),
    }


def _harmony_columns(harmony: Harmony) -> dict[str, object]:
    return {
        "chord_starts": harmony.chords.starts.tolist(),
        "chord_indices": harmony.chords.chords.tolist(),
        "chord_loop": [chord.index for chord in harmony.loop],
        "scales": harmony.scales,
    }


def _features(row: tuple[Any, ...]) -> Features:
    tuning, summary, center, counts, contour, sequence, texture, descriptor = row[6:14]
    key, confidence, runner_up, reason, probabilities, sections = row[14:20]
    return Features(
        versions=Versions(*row[:6]),
        tuning=tuning,
        chroma_summary=np.array(summary, np.float32),
        center_of_effect=np.array(center, np.float32),
        pitch_class_counts=np.array(counts, np.int64),
        contour=contour,
        tonal_sequence=np.array(sequence, np.uint8),
        texture=np.array(texture, np.float32),
        descriptor=descriptor,
        estimate=KeyEstimate(
            key_at(key),
            confidence,
            key_at(runner_up),
            np.array(probabilities, np.float32),
            reason,
            tuple(Section(each["start"], KEYS[each["key"]]) for each in sections),
        ),
        harmony=None if row[20] is None else _harmony(*row[20:24]),
    )


def _harmony(
    starts: list[int], chords: list[int], loop: list[int], scales: list[str | None]
) -> Harmony:
    return Harmony(
        ChordSequence(np.array(starts, np.int64), np.array(chords, np.uint8)),
        tuple(CHORDS[index] for index in loop),
        tuple(Scale(name) if name else None for name in scales),
    )
