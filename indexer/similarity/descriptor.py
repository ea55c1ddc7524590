"""The compact descriptor of a track that a search reads for the whole library.

It holds a header of 148 bytes, then one *symbol* for every 0.93 s: the nearest of a codebook's 252
entries, which are 21 learned shapes on each of the 12 pitch classes. Four minutes take 410 bytes,
and no track more than 2.1 KB.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.harmony import Harmony
from indexer.features.spectrum import Floats
from indexer.similarity.chords import CHORD_SUMMARY, ChordSummaries, summarise_chords
from indexer.similarity.steps import (
    STRIDE,
    TRANSPOSED,
    Frames,
    aligned_steps,
    mean_step,
    to_steps,
    trim_silence,
)

DESCRIPTOR_REVISION = 4

SHAPES = 21  # the most whose transpositions fit a byte
SHAPES_FILE = Path(__file__).with_name("shapes.npy")
_MOST_SYMBOLS = 1938  # 30 minutes
_MEAN_SCALE = 127
_JOINED_AT_ONCE = 4096

_HEADER = np.dtype([("length", "<u4"), ("mean", "i1", 24), ("chords", CHORD_SUMMARY)])


@dataclass(frozen=True, slots=True, eq=False)
class Descriptors:
    """The descriptors of n tracks."""

    lengths: NDArray[np.int64]
    """Shape (n,): frames from the first sound to the last."""
    means: Floats
    """Shape (n, 24): the mean step."""
    chords: ChordSummaries
    """Shape (n,)."""
    symbols: NDArray[np.uint8]
    """Track i's are `symbols[spans[i, 0]:spans[i, 1]]`."""
    spans: NDArray[np.int64]


def describe(frames: Frames, harmony: Harmony | None = None) -> bytes:
    """The descriptor of chroma frames, shape (n, 24). Without their `harmony` it has no chords."""
    sounding = trim_silence(frames)
    described = sounding[: _MOST_SYMBOLS * STRIDE]
    mean = np.rint(_MEAN_SCALE * mean_step(to_steps(described)))
    header = np.array((len(sounding), mean, summarise_chords(harmony, len(frames))), _HEADER)
    symbols = (aligned_steps(described) @ codebook().T).argmax(axis=1).astype(np.uint8)
    return header.tobytes() + bytes(symbols)


def read_descriptors(descriptors: Sequence[bytes]) -> Descriptors:
    return take_descriptors([*descriptors])


def take_descriptors(descriptors: list[bytes]) -> Descriptors:
    """Unpack descriptors, and empty the list, so that a large library's are not held twice."""
    sizes = np.fromiter(map(len, descriptors), np.int64, len(descriptors))
    ends = sizes.cumsum()
    joined = np.zeros(sizes.sum() + _HEADER.itemsize, np.uint8)
    for first in range(0, len(descriptors), _JOINED_AT_ONCE)[::-1]:
        some, start = b"".join(descriptors[first:]), ends[first] - sizes[first]
        joined[start : start + len(some)] = np.frombuffer(some, np.uint8)
        del descriptors[first:]
    joined.flags.writeable = False
    windows = np.lib.stride_tricks.sliding_window_view(joined, _HEADER.itemsize)
    headers = np.ascontiguousarray(windows[ends - sizes]).view(_HEADER)[:, 0]
    return Descriptors(
        lengths=headers["length"].astype(np.int64),
        means=np.divide(headers["mean"], _MEAN_SCALE, dtype=np.float32),
        chords=headers["chords"],
        symbols=joined,
        spans=np.column_stack([ends - sizes + _HEADER.itemsize, ends]),
    )


@cache
def codebook() -> Floats:
    """What the symbols stand for, shape (252, 24). Symbol 12 s + t is shape s, t semitones up."""
    shapes: Floats = np.load(SHAPES_FILE)
    return shapes[:, TRANSPOSED].reshape(-1, 24)
