"""Chroma frames, slowed to the pace at which harmony moves.

A *step* is the mean of a few frames: 12 bass, then 12 treble bins. Each register is centred and
scaled, so that neither loudness nor a floor of noise counts.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

Frames = NDArray[np.uint8]

# Both registers together find far more covers than either alone; weights of 0.6 to 1 do alike.
_REGISTER_WEIGHTS = np.array([[0.8], [1]], np.float32)
# The next two keep near-silence from being scaled up to a chord. Both are judgements.
_FAINT = 0.2  # in note strengths: a register this weak keeps only half its weight
_FEATURELESS = 0.1  # likewise for a step that hardly departs from the track's mean

# `steps[..., TRANSPOSED[s]]` is `steps`, s semitones higher.
_LOWER = (np.arange(12) - np.arange(12)[:, None]) % 12
TRANSPOSED = np.hstack([_LOWER, _LOWER + 12])


def to_steps(frames: Frames, stride: int) -> Floats:
    """Steps (m, 24), each from `stride` of the frames (n, 24). Frames left over are dropped."""
    whole = frames[: len(frames) // stride * stride].reshape(-1, stride, 2, 12)
    strengths = np.einsum("tsrp->trp", whole.astype(np.float32)) / (stride * CHROMA_SCALE)
    centred = strengths - np.einsum("trp->tr", strengths)[..., None] / 12
    return (_near_unit(centred, _FAINT) * _REGISTER_WEIGHTS).reshape(-1, 24)


def mean_step(steps: Floats) -> Floats:
    """Shape (24,); zeros if there are no steps."""
    return np.asarray(np.einsum("tb->b", steps) / max(len(steps), 1), np.float32)


def deviations(steps: Floats, mean: Floats) -> Floats:
    """How each step departs from `mean`, at nearly unit length.

    What sounds throughout is the key, which tracks share without being versions of each other.
    """
    return _near_unit(steps - mean, _FEATURELESS)


def likely_transpositions(query: Floats, others: Floats) -> NDArray[np.intp]:
    """Semitones by which to raise the query, likeliest first, shape (..., 12).

    The arguments are mean steps, shapes (24,) and (..., 24). This is the optimal transposition
    index of Serrà, as Ahonen (2012) gives it, with its runners-up.
    """
    return np.argsort(-others @ query[TRANSPOSED].T, axis=-1)


def trim_silence(frames: Frames) -> Frames:
    """The frames from the first sound to the last."""
    sounding = np.flatnonzero(frames.any(axis=1))
    return frames[sounding[0] : sounding[-1] + 1] if len(sounding) else frames[:0]


def _near_unit(vectors: Floats, slack: float) -> Floats:
    lengths = np.sqrt(np.einsum("...b,...b->...", vectors, vectors))
    return np.asarray(vectors / (lengths[..., None] + slack), np.float32)
