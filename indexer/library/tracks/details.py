"""Everything that is known of one track."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chords import TimedChord
from indexer.detection.estimate import Section
from indexer.library.analysis.chroma import CHROMA, CONTOUR, NOTES, SEQUENCE, SUMMARY
from indexer.library.analysis.harmony import HARMONY, KEY
from indexer.library.analysis.registry import load_analyses
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.store.tracks import cluster_labels
from indexer.theory.chords import Chord
from indexer.theory.keys import KEYS, Key
from indexer.theory.scales import Scale
from indexer.theory.spiral import center_of_effect


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class TrackDetails:
    """Pitch classes count from C."""

    track: Track
    detected_key: Key | None
    """The model's key, whether or not the user has corrected it."""
    sections: tuple[Section, ...]
    chords: tuple[TimedChord, ...]
    progression: tuple[str, ...] | None
    """The loop of chords that fills most time, in Roman numerals of the track's key."""
    progression_chords: tuple[Chord, ...]
    """The same loop as triads; empty if there is none."""
    scale: Scale | None
    """None unless the evidence is clear."""
    tuning: float
    """Cents from A = 440 Hz."""
    chroma_summary: NDArray[np.float32]
    center_of_effect: NDArray[np.float32]
    pitch_class_counts: NDArray[np.int64]
    contour: str
    tonal_sequence: tuple[Key, ...]
    frames: NDArray[np.uint8]
    """Shape (n, 24): 12 bass, then 12 treble bins, every 186 ms."""
    cluster_name: str | None = None


def track_details(database: Database, track: Track) -> TrackDetails:
    with database.read() as session:
        features = load_analyses(session, [track.id])[track.id]
        labels = cluster_labels(session)
    chroma, estimate, harmony = features[CHROMA], features[KEY], features[HARMONY]
    return TrackDetails(
        track=track,
        detected_key=estimate.key,
        sections=estimate.settled_sections(track.key if track.corrected else None),
        chords=harmony.chords.timed(),
        progression=harmony.progression(track.key),
        progression_chords=harmony.loop,
        scale=harmony.scale(track.key),
        tuning=chroma.tuning,
        chroma_summary=features[SUMMARY],
        center_of_effect=center_of_effect(features[SUMMARY]),
        pitch_class_counts=features[NOTES],
        contour=features[CONTOUR],
        tonal_sequence=tuple(KEYS[index] for index in features[SEQUENCE]),
        frames=chroma.frames,
        cluster_name=None if track.cluster is None else labels.get(track.cluster),
    )
