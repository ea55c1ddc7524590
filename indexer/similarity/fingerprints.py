"""Whether two files hold the same recording.

Codecs hardly touch chroma, so copies agree frame for frame at one fixed offset. Two performances
drift against each other within seconds, however alike they sound.
"""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.similarity.descriptor import Descriptors, codebook
from indexer.similarity.steps import STRIDE, Frames, mean_step, to_steps, trim_silence

# Lossy coding and a noisy lead-in move the first and last sound. An edit moves them further.
LENGTH_SLACK = round(6 / FRAME_SECONDS)
_SHORTEST = 10  # frames
_LONGEST = round(30 * 60 / FRAME_SECONDS)  # frames that are compared; the lengths count in full

# These lie just beyond what re-encoding down to 32 kbit/s, shifting and equalising did to 15
# recordings. Copies drifted by 0.11 frames at most, and 15 s of two pianists by 0.19 at least.
_MEAN_DISTANCE = 0.13
_DRIFT = 0.14
# The error that may remain after aligning is a share of the variance, plus a share of the variance
# from frame to frame. The second share is greatest at an offset of half a frame.
_RESIDUE = 0.02
_FAST_RESIDUE, _FAST_RESIDUE_OFFSET = 0.12, 0.4

_SEGMENT = 24  # frames, or 4.5 s: the offset is measured again in each
_STEADY = 24.0  # squared bytes a frame; change below this is a held chord, and shows no offset
# Of 714 recordings shifted by half a symbol, the worst case, 99% kept an agreement of 0.30.
_AGREEMENT, _PLACES = 0.25, 64
_BLOCK = 256


class Fingerprint:
    """A recording, ready to be compared with others."""

    def __init__(self, frames: Frames) -> None:
        sounding = trim_silence(frames)
        self.length = len(sounding)
        self.frames = sounding[:_LONGEST]

    @cached_property
    def mean(self) -> Floats:
        return mean_step(to_steps(self.frames))


def possible_copies(descriptors: Descriptors) -> Iterator[tuple[int, int]]:
    """The pairs of positions whose lengths, means and symbols make them worth comparing."""
    order = np.argsort(descriptors.lengths, kind="stable")
    order = order[descriptors.lengths[order] >= _SHORTEST]
    lengths, means = descriptors.lengths[order], descriptors.means[order]
    reach = np.searchsorted(lengths, lengths + LENGTH_SLACK, side="right")
    # With these two extra columns, one matrix product gives the squared distances.
    squares, ones = np.square(means).sum(axis=1, keepdims=True), np.ones_like(means[:, :1])
    left, right = np.hstack([means, squares, ones]), np.hstack([-2 * means, ones, squares])
    for start in range(0, len(order), _BLOCK):
        block = slice(start, start + _BLOCK)
        near = left[block] @ right[start : reach[block][-1]].T <= _MEAN_DISTANCE**2
        i, j = np.add(np.divmod(np.flatnonzero(near), near.shape[1]), start)
        kept = (i < j) & (j < reach[i])
        pairs = order[np.column_stack([i[kept], j[kept]])]
        for some in np.array_split(pairs, len(pairs) // _BLOCK + 1):
            yield from map(tuple, some[_symbol_agreement(descriptors, some) >= _AGREEMENT].tolist())


def _symbol_agreement(descriptors: Descriptors, pairs: NDArray[np.intp]) -> Floats:
    """For pairs (n, 2), the mean similarity of a sample of their symbols, at the best offset."""
    ours, theirs = descriptors.spans[pairs.T, :, None, None].transpose(0, 2, 1, 3, 4)
    shorter = np.minimum(ours[1] - ours[0], theirs[1] - theirs[0])
    places = shorter * np.arange(_PLACES) // _PLACES
    reach = LENGTH_SLACK // STRIDE + 1
    shifted = (places + np.arange(-reach, reach + 1)[:, None]) % shorter
    symbols = descriptors.symbols[ours[0] + places], descriptors.symbols[theirs[0] + shifted]
    return np.asarray(_symbol_similarity()[symbols].mean(axis=2).max(axis=1))


@cache
def _symbol_similarity() -> Floats:
    return codebook() @ codebook().T


def same_recording(first: Fingerprint, second: Fingerprint) -> bool:
    return (
        min(first.length, second.length) >= _SHORTEST
        and abs(first.length - second.length) <= LENGTH_SLACK
        and bool(np.linalg.norm(first.mean - second.mean) <= _MEAN_DISTANCE)
        and _stay_aligned(first.frames.astype(np.float32), second.frames.astype(np.float32))
    )


def _stay_aligned(first: Floats, second: Floats) -> bool:
    a, b = _best_overlap(_smoothed(first), _smoothed(second))
    # A delay of part of a frame shows as a difference in proportion to the slope.
    errors, slopes = (a - b)[1:-1], (a[2:] + b[2:] - a[:-2] - b[:-2]) / 4
    starts = np.arange(0, max(1, len(errors) - _SEGMENT // 2), _SEGMENT)
    projections = np.add.reduceat(np.einsum("tb,tb->t", errors, slopes), starts)
    weights = np.add.reduceat(np.einsum("tb,tb->t", slopes, slopes) + _STEADY, starts)
    offset = projections.sum() / weights.sum()
    drift = np.sqrt(np.average(np.square(projections / weights - offset), weights=weights))

    # Drums change faster than frames can follow, so no delay explains all that a shift does.
    fast_variance = sum(np.square(np.diff(side, 2, axis=0) / 4).mean() for side in (first, second))
    lost = _FAST_RESIDUE + _FAST_RESIDUE_OFFSET * np.sin(np.pi * offset) ** 2
    variance = a.var(axis=0).mean() + b.var(axis=0).mean() + _STEADY / 24
    residue = np.square(errors - offset * slopes).mean()
    return bool(drift <= _DRIFT and residue <= _RESIDUE * variance + lost * fast_variance)


def _smoothed(frames: Floats) -> Floats:
    return np.asarray((frames[:-2] + 2 * frames[1:-1] + frames[2:]) / 4, np.float32)


def _best_overlap(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The overlapping parts of both, at the offset in whole frames at which they agree best."""
    reach = min(LENGTH_SLACK, len(a) // 4, len(b) // 4)

    def overlap(lag: int) -> tuple[Floats, Floats]:
        x, y = a[max(lag, 0) :], b[max(-lag, 0) :]
        return x[: len(y)], y[: len(x)]

    def difference(pair: tuple[Floats, Floats]) -> float:
        errors = pair[0] - pair[1]
        return float(np.vdot(errors, errors)) / len(errors)

    return min(map(overlap, range(-reach, reach + 1)), key=difference)
