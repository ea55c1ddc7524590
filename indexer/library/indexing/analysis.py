"""From a file, or from its stored frames, to every feature that is kept of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.model import MODEL_VERSION, estimate_key_and_harmony
from indexer.detection.template import tonal_sequence
from indexer.features.contour import contour
from indexer.features.summary import chroma_summary
from indexer.records.features import Versions
from indexer.similarity.descriptor import DESCRIPTOR_VERSION, describe
from indexer.store.analyses import Features
from indexer.store.rhythms import Rhythm
from indexer.theory.spiral import center_of_effect

# Raise a version whenever its feature's values change. The next scan then brings it up to date.
CURRENT = Versions(
    chroma=1, notes=1, contour=1, sequence=1, descriptor=DESCRIPTOR_VERSION, key=MODEL_VERSION
)


@dataclass(frozen=True, slots=True, eq=False)
class Analysis:
    audio_id: str
    duration: float
    frames: NDArray[np.uint8]
    features: Features
    warning: str | None
    rhythm: Rhythm


def analyse(path: Path, heartbeat: Callable[[], None] = lambda: None) -> Analysis:
    """Decode a file once. Raises `FileError`. `heartbeat` is called as reading advances."""
    from indexer.features.extraction import extract  # FFmpeg loads only where audio is read

    extracted = extract(path, heartbeat)
    chroma = extracted.chromagram
    features = derive(chroma.frames, chroma.texture, chroma.tuning, extracted.pitch_class_counts)
    rhythm = Rhythm.of(extracted.periodicity)
    return Analysis(
        extracted.identity, extracted.duration, chroma.frames, features, extracted.warning, rhythm
    )


def derive(
    frames: NDArray[np.uint8],
    texture: NDArray[np.float32],
    tuning: float,
    pitch_class_counts: NDArray[np.int64],
) -> Features:
    """Add to what was taken from the audio all that follows from it."""
    summary = chroma_summary(frames)
    estimate, harmony = estimate_key_and_harmony(frames, texture)
    return Features(
        versions=CURRENT,
        tuning=tuning,
        chroma_summary=summary,
        center_of_effect=center_of_effect(summary),
        pitch_class_counts=pitch_class_counts,
        contour=contour(frames),
        tonal_sequence=tonal_sequence(frames),
        texture=texture,
        descriptor=describe(frames, harmony),
        estimate=estimate,
        harmony=harmony,
    )


def renew(stale: Features, frames: NDArray[np.uint8]) -> Features:
    """Work out again all that follows from stored frames, as after a new key model."""
    fresh = derive(frames, stale.texture, stale.tuning, stale.pitch_class_counts)
    versions = replace(CURRENT, chroma=stale.versions.chroma, notes=stale.versions.notes)
    return replace(fresh, versions=versions)
