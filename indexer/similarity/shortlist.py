"""A rough alignment of the query with every track's symbols, to shortlist its versions.

It is the alignment of `alignment.py`, made a hundred times cheaper. A track has only 252 possible
steps, so the gain of each against each step of the query is worked out once, in 16-bit integers,
and the processor then fills 8 to 32 cells with one instruction.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.descriptor import SHAPES, Descriptors, codebook
from indexer.similarity.kernel import kernel
from indexer.similarity.parallel import in_parallel
from indexer.similarity.steps import likely_transpositions
from indexer.similarity.version import (
    FIRST_TEMPOS,
    OTHER_TRANSPOSITION_WEIGHT,
    TEMPO_WEIGHT,
    Performance,
)

Gains = NDArray[np.int16]
Rows = NDArray[np.intp]

_UNIT = 32  # integer points a standard deviation
_GREATEST_GAIN = 3 * _UNIT
# Lower than the exact alignment's, since a symbol only roughly resembles the step it stands for.
# They were chosen on 30 songs of covers80 among 5,000 made-up tracks.
_CHANCE = 0.4
SKIP = np.int16(0.6 * _UNIT)
FADE = 5  # a path loses 1 / 2**FADE of its score at each move, as in the exact alignment
_LENGTH_POWER = 0.15  # a longer track has more chances: see `usual_strength`
_ZERO = np.int16(0)
_LANES = 64  # rows are padded to a multiple of this, so that no cell is filled singly
_MARGIN = 32  # empty cells before a row; more than the two needed, to keep the rows aligned

EXCERPT_STEPS = 128  # of the query, two minutes, that the early passes align; 96 lose covers
# Each pass looks more closely at fewer tracks. The first reads only every third symbol.
_MOST_THINNING = 3
_SECOND_PASS_TRACKS = 12_000
_THIRD_PASS_TRACKS = 1500
_CHUNK = 800  # tracks that one thread aligns at a time

# Row t maps each symbol to the one that is t semitones lower.
_SYMBOLS = np.arange(12 * SHAPES)
LOWERED = (_SYMBOLS // 12 * 12 + (_SYMBOLS - np.arange(12)[:, None]) % 12).astype(np.uint8)


def likeliest_versions(query: Performance, descriptors: Descriptors) -> Rows:
    """The tracks' positions, the likeliest versions first."""
    lanes = max(len(query.query_steps(0)), _LANES)
    # A short query shows its key less surely, and leaves time for more transpositions.
    tries = max(1, EXCERPT_STEPS // lanes)
    thinning = min(lanes // _LANES, _MOST_THINNING)
    order = np.arange(len(descriptors.spans))

    def sort_first(count: int, strengths: Callable[[Rows], Floats]) -> None:
        order[:count] = order[np.argsort(-strengths(order[:count]), kind="stable")]

    rough = partial(rough_strengths, query, descriptors)
    excerpt = partial(rough, transpositions=tries, steps=EXCERPT_STEPS)
    is_thinned = thinning > 1 and len(order) > _SECOND_PASS_TRACKS
    if is_thinned:
        sort_first(len(order), partial(excerpt, thinning=thinning))
    if len(order) > _THIRD_PASS_TRACKS:
        sort_first(_SECOND_PASS_TRACKS if is_thinned else len(order), excerpt)
    sort_first(_THIRD_PASS_TRACKS, partial(rough, tempos=FIRST_TEMPOS, transpositions=3 * tries))
    return order


def rough_strengths(
    query: Performance,
    descriptors: Descriptors,
    rows: Rows,
    tempos: Sequence[int] = (0,),
    transpositions: int = 1,
    steps: int | None = None,
    thinning: int = 1,
) -> Floats:
    """An estimate of `Match.strength` for each of these tracks, up to a factor.

    The likeliest transposition is tried at each of the `tempos`, and the others at the first. With
    `steps`, only so many from the middle of the query are aligned. With a `thinning` of n, the
    query's steps are n times as long, and only every nth symbol of each track is read.
    """
    played = {tempo: query.query_steps(tempo, thinning) for tempo in tempos}
    tables = [gain_table(each, steps) for each in played.values()]
    weights = [TEMPO_WEIGHT ** abs(tempo) / max(1, len(played[tempo][:steps])) for tempo in tempos]
    tries = [(table, weight, 0) for table, weight in zip(tables, weights, strict=True)]
    weight = OTHER_TRANSPOSITION_WEIGHT * weights[0]
    tries += [(tables[0], weight, place) for place in range(1, transpositions)]

    def of_chunk(chunk: Rows) -> Floats:
        shifts = likely_transpositions(query.mean, descriptors.means[chunk]).T.copy()
        # The second try is at the same pitch, which is the commonest case whatever the means say.
        shifts[1, shifts[0] != 0] = 0
        spans = descriptors.spans[chunk]
        each = [
            weight * align(table, descriptors.symbols, spans, shifts[place], thinning)
            for table, weight, place in tries
        ]
        return np.asarray(np.max(each, 0) / (np.diff(spans)[:, 0] + 1) ** _LENGTH_POWER, np.float32)

    if len(rows) <= _CHUNK:
        return of_chunk(rows)
    return np.concatenate(in_parallel(of_chunk, np.array_split(rows, len(rows) // _CHUNK + 1)))


def gain_table(steps: Floats, kept: int | None = None) -> Gains:
    """What each symbol earns against the middle `kept` steps, shape (252, padded steps).

    As in `alignment.py`, it is the mean of two standard scores. The other track is not known here,
    so the query's own symbols stand in for it.
    """
    kept = len(steps[:kept])
    table = np.full((12 * SHAPES, max(1, -(-kept // _LANES)) * _LANES), -_GREATEST_GAIN, np.int16)
    if kept:
        similarity = codebook() @ steps.T
        own = similarity[similarity.argmax(axis=0)]
        standard = sum(
            (similarity - some.mean(axis, keepdims=True)) / (some.std(axis, keepdims=True) + 0.01)
            for some, axis in ((similarity, 1), (own, 0))
        )
        gains = np.rint(_UNIT * (standard / 2 - _CHANCE)).clip(-_GREATEST_GAIN, _GREATEST_GAIN)
        table[:, :kept] = gains[:, (len(steps) - kept) // 2 :][:, :kept]
    return table


def align(
    table: Gains,
    symbols: NDArray[np.uint8],
    spans: NDArray[np.int64],
    shifts: NDArray[np.intp],
    thinning: int = 1,
) -> NDArray[np.int32]:
    """For each span of `symbols`, the sum over the query's steps of the best path that ends there.

    The span is lowered by its shift in semitones, and thinned. Only paths that end on every third
    of the remaining symbols count, which saves a third of the work.
    """
    scores = np.zeros(len(spans), np.int32)
    a, b, c, best = np.zeros((4, _MARGIN + table.shape[1]), np.int16)
    _align(table, symbols, spans, shifts, thinning, a, b, c, best, scores)
    return scores


@kernel
def _align(
    table: Gains,
    symbols: NDArray[np.uint8],
    spans: NDArray[np.int64],
    shifts: NDArray[np.intp],
    thinning: int,
    a: Gains,
    b: Gains,
    c: Gains,
    best: Gains,
    scores: NDArray[np.int32],
) -> None:
    width = table.shape[1]
    for track in range(len(spans)):
        for j in range(width):
            a[_MARGIN + j] = b[_MARGIN + j] = best[j] = 0
        lowered = LOWERED[shifts[track]]
        # Three rows take turns. Swapping their names instead would stop the vectoriser.
        for i in range(spans[track, 0], spans[track, 1] - 2 * thinning, 3 * thinning):
            first, second, third = (
                lowered[symbols[i]],
                lowered[symbols[i + thinning]],
                lowered[symbols[i + 2 * thinning]],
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
        scores[track] = best.sum()


def _extend(diagonal: np.int16, steep: np.int16, shallow: np.int16, gain: np.int16) -> np.int16:
    # Without the casts, numba would widen every sum to 64 bits.
    before = max(diagonal, np.int16(max(steep, shallow) - SKIP))
    return max(np.int16(np.int16(before - np.int16(before >> FADE)) + gain), _ZERO)
