"""A rough alignment of the query with every track's symbols, to shortlist its versions.

It is the alignment of `alignment.py`, made a hundred times cheaper. A track has only 252 possible
steps, so the gain of each against each step of the query is worked out once, in 16-bit integers,
and the processor then fills 8 to 32 cells with one instruction.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.compiled import in_parallel, kernel
from indexer.similarity.descriptor import SHAPES, STRIDE, Descriptors, codebook
from indexer.similarity.steps import (
    Frames,
    deviations,
    likely_transpositions,
    mean_step,
    to_steps,
    trim_silence,
)
from indexer.similarity.version import LONGEST_QUERY

Gains = NDArray[np.int16]

_UNIT = 8  # integer points a standard deviation
_GREATEST_GAIN = 3 * _UNIT  # so that the longest query cannot overflow
# Lower than the exact alignment's, since a symbol only roughly resembles the step it stands for.
_CHANCE = 0.45
SKIP = np.int16(0.6 * _UNIT)
_ZERO = np.int16(0)
_LANES = 64  # rows are padded to a multiple of this, so that no cell is filled singly
_MARGIN = 32  # empty cells before a row; more than the two needed, to keep the rows aligned

# Among 100,000 tracks, half as many steps again and twice the second pass found no more covers.
_FIRST_PASS_STEPS = 128  # steps of the query, 95 s, that the first pass aligns
_SECOND_PASS_TRACKS = 2500
_OTHER_STRIDES = (3, 6)
_OTHER_TEMPO_WEIGHT = 0.85
_CHUNK = 2048

# Row t maps each symbol to the one that is t semitones lower.
_SYMBOLS = np.arange(12 * SHAPES)
LOWERED = (_SYMBOLS // 12 * 12 + (_SYMBOLS - np.arange(12)[:, None]) % 12).astype(np.uint8)


def screen(frames: Frames, descriptors: Descriptors) -> NDArray[np.intp]:
    """The tracks' positions, the likeliest versions first."""
    frames = trim_silence(frames)[:LONGEST_QUERY]
    steps = to_steps(frames, STRIDE)
    shifts = likely_transpositions(mean_step(steps), descriptors.means)
    # The second try is at the same pitch, which is the commonest case whatever the means say.
    shifts[shifts[:, 0] != 0, 1] = 0
    whole = gain_table(steps)

    def best_of(table: Gains, tracks: NDArray[np.intp], transpositions: int) -> Floats:
        def chunk_scores(chunk: NDArray[np.intp]) -> Gains:
            spans = descriptors.spans[chunk]
            tries = shifts[chunk, :transpositions].T.copy()
            return np.asarray(
                np.max([align(table, descriptors.symbols, spans, t) for t in tries], 0)
            )

        chunks = np.array_split(tracks, len(tracks) // _CHUNK + 1)
        return np.concatenate(in_parallel(chunk_scores, chunks)).astype(np.float32)

    repeats = 2 if len(steps) <= _FIRST_PASS_STEPS else 1  # an excerpt shows its key less surely
    order = np.arange(len(shifts))
    if len(order) > _SECOND_PASS_TRACKS:
        start = max(0, len(steps) - _FIRST_PASS_STEPS) // 2
        excerpt = np.ascontiguousarray(whole[:, start : start + _FIRST_PASS_STEPS])
        order = np.argsort(-best_of(excerpt, order, repeats), kind="stable")
    leaders = order[:_SECOND_PASS_TRACKS]
    scores = best_of(whole, leaders, 3 * repeats)
    for stride in _OTHER_STRIDES:
        other = best_of(gain_table(to_steps(frames, stride)), leaders, 1)
        scores = np.maximum(scores, _OTHER_TEMPO_WEIGHT * other)
    return np.concatenate(
        [leaders[np.argsort(-scores, kind="stable")], order[_SECOND_PASS_TRACKS:]]
    )


def gain_table(steps: Floats) -> Gains:
    """What each symbol earns against each of the query's steps, shape (252, padded steps)."""
    table = np.full((12 * SHAPES, max(1, -(-len(steps) // _LANES)) * _LANES), -_GREATEST_GAIN)
    if len(steps):
        likeness = codebook() @ deviations(steps, mean_step(steps)).T
        likeness -= likeness.mean(axis=1, keepdims=True)
        standard = likeness / (likeness.std(axis=1, keepdims=True) + 0.01)
        table[:, : len(steps)] = np.rint(_UNIT * (standard - _CHANCE))
    return table.clip(-_GREATEST_GAIN, _GREATEST_GAIN).astype(np.int16)


@kernel
def align(
    table: Gains, symbols: NDArray[np.uint8], spans: NDArray[np.int64], shifts: NDArray[np.intp]
) -> Gains:
    """The best local alignment with each span of `symbols`, lowered by its shift in semitones.

    Only paths that end on every third symbol count, which saves a third of the work.
    """
    width = table.shape[1]
    scores = np.zeros(len(spans), np.int16)
    a = np.zeros(_MARGIN + width, np.int16)
    b = np.zeros(_MARGIN + width, np.int16)
    c = np.zeros(_MARGIN + width, np.int16)
    best = np.zeros(width, np.int16)
    for track in range(len(spans)):
        for j in range(width):
            a[_MARGIN + j] = b[_MARGIN + j] = best[j] = 0
        lowered = LOWERED[shifts[track]]
        # Three rows take turns. Swapping their names instead would stop the vectoriser.
        for i in range(spans[track, 0], spans[track, 1] - 2, 3):
            first, second, third = (
                lowered[symbols[i]],
                lowered[symbols[i + 1]],
                lowered[symbols[i + 2]],
            )
            for j in range(width):
                k = _MARGIN + j
                c[k] = _extend(b[k - 1], a[k - 1], b[k - 2], table[first, j])
            for j in range(width):
                k = _MARGIN + j
                a[k] = _extend(c[k - 1], b[k - 1], c[k - 2], table[second, j])
            for j in range(width):
                k = _MARGIN + j
                b[k] = _extend(a[k - 1], c[k - 1], a[k - 2], table[third, j])
                best[j] = max(best[j], b[k])
        highest = _ZERO
        for j in range(width):
            highest = max(highest, best[j])
        scores[track] = highest
    return scores


@kernel
def _extend(diagonal: np.int16, steep: np.int16, shallow: np.int16, gain: np.int16) -> np.int16:
    # Without the casts, numba would widen every sum to 64 bits.
    return max(np.int16(max(diagonal, np.int16(max(steep, shallow) - SKIP)) + gain), _ZERO)
