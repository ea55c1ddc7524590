"""The key, the chords, and the descriptor that searches compare."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_table import TrackChords
from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import Harmony
from indexer.detection.model import (
    MODEL_REVISION,
    chord_probabilities,
    estimate_harmony,
    estimate_key,
)
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.feature import Feature
from indexer.similarity.chords import summarise_runs
from indexer.similarity.descriptor import DESCRIPTOR_REVISION, describe
from indexer.store.values import Row, stored
from indexer.theory.chords import CHORDS
from indexer.theory.keys import KEYS
from indexer.theory.scales import Scale

_CHORD_CHANCES = Feature[Floats](
    name="chord_chances",
    needs=(CHROMA,),
    compute=lambda chroma: chord_probabilities(chroma.frames),
)


def _key_row(estimate: KeyEstimate) -> Row:
    by_section = [
        each.probabilities for each in estimate.sections if each.probabilities is not None
    ]
    return {
        "key": stored(estimate.key),
        "confidence": estimate.confidence,
        "runner_up": stored(estimate.runner_up),
        "no_key_reason": estimate.no_key_reason,
        "probabilities": estimate.probabilities,
        "sections": [{"start": each.start, "key": each.key.index} for each in estimate.sections],
        "section_probabilities": by_section or None,
        "opening_key": stored(estimate.opening_key),
        "closing_key": stored(estimate.closing_key),
        "modulations": stored(estimate.modulations),
    }


def _read_key(row: Row) -> KeyEstimate:
    by_section = np.array(row["section_probabilities"] or [], np.float32)
    return KeyEstimate(
        None if row["key"] is None else KEYS[row["key"]],
        row["confidence"],
        None if row["runner_up"] is None else KEYS[row["runner_up"]],
        np.array(row["probabilities"], np.float32),
        row["no_key_reason"],
        tuple(
            Section(each["start"], KEYS[each["key"]], chances)
            for each, chances in zip_longest(row["sections"], by_section)
        ),
    )


KEY = Feature[KeyEstimate](
    name="key",
    revision=MODEL_REVISION,
    needs=(CHROMA, _CHORD_CHANCES),
    compute=lambda chroma, chances: estimate_key(chroma.frames, chroma.texture, chances),
    to_row=_key_row,
    from_row=_read_key,
)


def _read_harmony(row: Row) -> Harmony | None:
    if row["chord_starts"] is None:  # release 1.0 found no chords
        return None
    starts, chords = np.array(row["chord_starts"], np.int64), row["chord_indices"]
    return Harmony(
        ChordSequence(starts, np.array(chords, np.uint8)),
        tuple(CHORDS[index] for index in row["chord_loop"]),
        tuple(Scale(name) if name else None for name in row["scales"]),
    )


HARMONY = Feature[Harmony](
    name="chords",
    revision=1,
    needs=(CHROMA, KEY, _CHORD_CHANCES),
    compute=lambda chroma, estimate, chances: estimate_harmony(chroma.frames, estimate, chances),
    to_row=lambda harmony: {
        "chord_starts": harmony.chords.starts,
        "chord_indices": harmony.chords.chords,
        "chord_loop": [chord.index for chord in harmony.loop],
        "scales": harmony.scales,
    },
    from_row=_read_harmony,
)

DESCRIPTOR = Feature[bytes](
    name="descriptor",
    revision=DESCRIPTOR_REVISION,
    needs=(CHROMA, HARMONY),
    compute=lambda chroma, harmony: describe(chroma.frames, harmony),
    to_row=lambda descriptor: {"descriptor": descriptor},
    from_row=lambda row: row["descriptor"],
)

RUNS = Feature[bytes](
    name="runs",
    revision=1,
    needs=(CHROMA, HARMONY),
    compute=lambda chroma, harmony: summarise_runs(harmony, len(chroma.frames)),
    to_row=lambda runs: {"chord_runs": runs},
    from_row=lambda row: row["chord_runs"],
)


def track_chords(columns: Mapping[str, NDArray[Any]]) -> TrackChords:
    """Of many tracks, from the columns `chord_indices`, `chord_starts` and `duration`."""
    frames = np.rint(columns["duration"] / FRAME_SECONDS).astype(np.int32)
    return TrackChords(columns["chord_indices"].tolist(), columns["chord_starts"].tolist(), frames)
