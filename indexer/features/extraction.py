"""One pass over a file, for everything that needs its audio."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.audio.decoding import Block, Recording, open_recording
from indexer.features.chroma import ChromaExtractor, Chromagram
from indexer.features.notes import NoteCounter
from indexer.features.resampling import resampler
from indexer.features.rhythm import Periodicity, RhythmMeter
from indexer.features.spectrum import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Extraction:
    identity: str
    duration: float
    """Seconds."""
    chromagram: Chromagram
    pitch_class_counts: NDArray[np.int64]
    periodicity: Periodicity
    warning: str | None = None
    """A sentence that says so, if the file was cut short."""


def extract(path: Path, heartbeat: Callable[[], None] = lambda: None) -> Extraction:
    """Decode a file once, in blocks. Raises `FileError`. See `open_recording` for `heartbeat`."""
    with open_recording(path, heartbeat) as recording:
        seconds = recording.expected_duration()
        chroma, notes, rhythm = ChromaExtractor(), NoteCounter(seconds), RhythmMeter(seconds)
        for samples in _resampled(recording, lambda block: notes.feed(block.samples, block.rate)):
            chroma.feed(samples)
            rhythm.feed(samples)
        duration = round(recording.duration, 6)
        warning = recording.warning(duration)
    chromagram = chroma.finish()
    counts = notes.finish(chromagram.tuning)
    return Extraction(recording.identity, duration, chromagram, counts, rhythm.finish(), warning)


def extract_periodicity(path: Path, heartbeat: Callable[[], None] = lambda: None) -> Periodicity:
    """The `periodicity` that `extract` would give, for a track that has all the rest."""
    with open_recording(path, heartbeat) as recording:
        rhythm = RhythmMeter(recording.expected_duration())
        for samples in _resampled(recording):
            rhythm.feed(samples)
    return rhythm.finish()


def identify(path: Path, heartbeat: Callable[[], None] = lambda: None) -> str:
    """The `identity` that `extract` would give, without decoding."""
    with open_recording(path, heartbeat) as recording:
        recording.hash_audio()
    return recording.identity


def _resampled(
    recording: Recording, look_at: Callable[[Block], None] = lambda _: None
) -> Iterator[Floats]:
    """The samples at `SAMPLE_RATE`. `look_at` gets each block as it was decoded."""
    for rate, blocks in groupby(recording.blocks(), attrgetter("rate")):
        stream = resampler(rate)
        for block in blocks:
            look_at(block)
            yield stream.resample_chunk(block.samples)
        yield stream.resample_chunk(np.zeros(0, np.float32), last=True)
