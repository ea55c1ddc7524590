"""Chroma, notes, and what the papers derive from chroma."""

import numpy as np
from numpy.typing import NDArray

from indexer.detection.template import tonal_sequence
from indexer.features.chroma import ChromaExtractor, Chromagram
from indexer.features.contour import contour
from indexer.features.notes import NoteCounter
from indexer.features.summary import chroma_summary
from indexer.library.analysis.feature import Feature
from indexer.store.frames import pack_frames, unpack_frames
from indexer.theory.spiral import center_of_effect

CHROMA = Feature[Chromagram](
    name="chroma",
    revision=1,
    meter=lambda seconds: ChromaExtractor(),
    compute=ChromaExtractor.finish,
    to_row=lambda chroma: {
        "frames": pack_frames(chroma.frames),
        "tuning": chroma.tuning,
        "texture": chroma.texture,
    },
    from_row=lambda row: Chromagram(
        unpack_frames(row["frames"]), row["tuning"], np.array(row["texture"], np.float32)
    ),
)

NOTES = Feature[NDArray[np.int64]](
    name="notes",
    revision=1,
    meter=NoteCounter,
    at_own_rate=True,
    needs=(CHROMA,),
    compute=lambda counter, chroma: counter.finish(chroma.tuning),
    to_row=lambda counts: {"pitch_class_counts": counts},
    from_row=lambda row: np.array(row["pitch_class_counts"], np.int64),
)

SUMMARY = Feature[NDArray[np.float32]](
    name="summary",
    revision=1,
    needs=(CHROMA,),
    compute=lambda chroma: chroma_summary(chroma.frames),
    to_row=lambda shares: {"chroma_summary": shares, "center_of_effect": center_of_effect(shares)},
    from_row=lambda row: np.array(row["chroma_summary"], np.float32),
)

CONTOUR = Feature[str](
    name="contour",
    revision=1,
    needs=(CHROMA,),
    compute=lambda chroma: contour(chroma.frames),
    to_row=lambda text: {"contour": text},
    from_row=lambda row: row["contour"],
)

SEQUENCE = Feature[NDArray[np.uint8]](
    name="sequence",
    revision=1,
    needs=(CHROMA,),
    compute=lambda chroma: tonal_sequence(chroma.frames),
    to_row=lambda keys: {"tonal_sequence": keys},
    from_row=lambda row: np.array(row["tonal_sequence"], np.uint8),
)
