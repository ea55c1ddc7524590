"""Chroma frames, slowed to the pace at which harmony moves.

A *step* is the mean of a few frames: 12 bass, then 12 treble bins. Each register is centred and
scaled, so that neither loudness nor a floor of noise counts.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

Frames = NDArray[np.uint8]

# Frames a step: 0.93 s. On excerpts of covers80, 4 to 6 found more covers than 2, 3 or 8.
STRIDE = 5

# Both registers together find far more covers than either alone; weights of 0.6 to 1 do alike.
_REGISTER_WEIGHTS = np.array([[0.8], [1]], np.float32)
# This keeps near-silence from being scaled up to a chord. It is a judgement.
_FAINT = 0.2  # in note strengths: a register this weak keeps only half its weight
# The next two were chosen on excerpts of 30 songs of covers80.
_MEAN_REMOVED = 0.8  # all of it would blank the tonic chord of a song that seldom leaves it
_USUAL_DEVIATION = 0.3  # a step that departs this far from the mean gets half its weight

# `steps[..., TRANSPOSED[s]]` is `steps`, s semitones higher.
_LOWER = (np.arange(12) - np.arange(12)[:, None]) % 12
TRANSPOSED = np.hstack([_LOWER, _LOWER + 12])


def to_steps(frames: Frames) -> Floats:
    """Steps (m, 24), each from `STRIDE` of the frames (n, 24). Frames left over are dropped."""
    whole = frames[: len(frames) // STRIDE * STRIDE].reshape(-1, STRIDE, 2, 12)
    strengths = np.einsum("tsrp->trp", whole.astype(np.float32)) / (STRIDE * CHROMA_SCALE)
    return _balanced(strengths)


def aligned_steps(frames: Frames, stride: float = STRIDE) -> Floats:
    """The steps (m, 24) by which versions are aligned, each from about `stride` frames.

    They use the square root of the chroma, since arrangements differ most in which note is the
    loudest. Most of the track's mean is subtracted, since that mean is the key.
    """
    edges = np.rint(stride * np.arange(len(frames) // stride + 1)).astype(np.intp)
    sums = np.zeros((len(frames) + 1, 24), np.float32)
    np.sqrt(frames / np.float32(CHROMA_SCALE)).cumsum(axis=0, out=sums[1:])
    strengths = np.diff(sums[edges], axis=0) / np.diff(edges).astype(np.float32)[:, None]
    steps = _balanced(strengths.reshape(-1, 2, 12))
    return _near_unit(steps - _MEAN_REMOVED * mean_step(steps), _USUAL_DEVIATION)


def mean_step(steps: Floats) -> Floats:
    """Shape (24,); zeros if there are no steps."""
    return np.asarray(np.einsum("tb->b", steps) / max(len(steps), 1), np.float32)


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


def _balanced(strengths: Floats) -> Floats:
    """From shape (m, 2, 12) to (m, 24), with each register centred and scaled."""
    centred = strengths - np.einsum("trp->tr", strengths)[..., None] / 12
    return (_near_unit(centred, _FAINT) * _REGISTER_WEIGHTS).reshape(-1, 24)


def _near_unit(vectors: Floats, slack: float) -> Floats:
    lengths = np.sqrt(np.einsum("...b,...b->...", vectors, vectors))
    return np.asarray(vectors / (lengths[..., None] + slack), np.float32)
