"""One pass over a file, for everything that needs its audio."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import ChromaExtractor, Chromagram
from indexer.features.decoding import open_recording
from indexer.features.notes import NoteCounter
from indexer.features.resampling import resampler


@dataclass(frozen=True, slots=True, eq=False)
class Extraction:
    identity: str
    duration: float
    """Seconds."""
    chromagram: Chromagram
    pitch_class_counts: NDArray[np.int64]
    warning: str | None = None
    """A sentence that says so, if the file was cut short."""


def extract(path: Path, heartbeat: Callable[[], None] = lambda: None) -> Extraction:
    """Decode a file once, in blocks. Raises `FileError`. See `open_recording` for `heartbeat`."""
    with open_recording(path, heartbeat) as recording:
        chroma, notes = ChromaExtractor(), NoteCounter(recording.expected_duration())
        for rate, blocks in groupby(recording.blocks(), attrgetter("rate")):
            stream = resampler(rate)
            for block in blocks:
                notes.feed(block.samples, rate)
                chroma.feed(stream.resample_chunk(block.samples))
            chroma.feed(stream.resample_chunk(np.zeros(0, np.float32), last=True))
        duration = round(recording.duration, 6)
        warning = recording.warning(duration)
    chromagram = chroma.finish()
    counts = notes.finish(chromagram.tuning)
    return Extraction(recording.identity, duration, chromagram, counts, warning)


def identify(path: Path, heartbeat: Callable[[], None] = lambda: None) -> str:
    """The `identity` that `extract` would give, without decoding."""
    with open_recording(path, heartbeat) as recording:
        recording.hash_audio()
    return recording.identity
