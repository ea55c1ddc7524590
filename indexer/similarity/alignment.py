"""Local alignment of two tracks: the stretches in which they follow each other.

A path moves through a matrix of gains by (1, 1), or at a price by (2, 1) or (1, 2), so either
track may run up to twice as fast as the other. It may start and end anywhere.
librosa's `rqa` is of this kind, but has no fading paths and takes many times as long.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.kernel import kernel

# The first two are in standard deviations. All were chosen on 30 songs of covers80, where changes
# of a sixth to those two, and memories of 0.92 to 0.97, did equally well.
CHANCE = np.float32(0.8)  # a cell must be this far above the mean to earn anything
SKIP = np.float32(1.6)  # the price of a move off the diagonal
MEMORY = np.float32(0.97)  # what a fading path keeps of its score at each move
UNLIKE = np.float32(-0.3)  # dot products below this are all equally unlike
CELL_STEPS = 3
VARIANCE_FLOOR = np.float32(1e-3)

_ZERO, _HALF = np.float32(0), np.float32(0.5)


@dataclass(frozen=True, slots=True, eq=False)
class Alignment:
    scores: Floats
    """Shape (m-2, n-2): the score of the best path that ends in each cell."""
    row_peaks: float
    """The sum of each row's highest score."""
    column_peaks: float
    total: float
    """The sum of all scores."""


def align(products: Floats, memory: np.float32) -> Alignment:
    """Align two tracks by their steps' dot products, shape (m, n), which are overwritten.

    At each move a path keeps the share `memory` of its score.
    """
    rows, columns = (max(length - CELL_STEPS + 1, 0) for length in products.shape)
    scores, sums = np.empty((rows, columns), np.float32), np.zeros(3)
    _align(products, memory, scores, np.zeros((6, columns + 2), np.float32), sums)
    return Alignment(scores, *sums.tolist())


@kernel
def _align(
    products: Floats, memory: np.float32, scores: Floats, work: Floats, sums: NDArray[np.float64]
) -> None:
    """It is one kernel, since threads lose time whenever they come back for the GIL."""
    _fill_gains(products, scores, work[0], work[1])
    _accumulate(scores, memory, work[2], work[3], work[4], work[5], sums)


def _fill_gains(products: Floats, gains: Floats, column_mean: Floats, column_scale: Floats) -> None:
    """What each cell earns.

    Two steps' similarity is the square of their product's excess over `UNLIKE`, so a close match
    counts for most. A cell compares three steps in a row, with the middle one counted twice, so it
    can show a change of harmony. It earns the mean of its standard scores within its row and its
    column. A change that resembles half of the other track therefore earns little, which keeps a
    bland track from matching every other.
    """
    rows, columns = gains.shape
    for i in range(len(products)):
        for j in range(products.shape[1]):
            excess = max(products[i, j] - UNLIKE, _ZERO)
            products[i, j] = excess * excess
    for i in range(rows):
        row, first, middle, last = gains[i], products[i], products[i + 1, 1:], products[i + 2, 2:]
        for j in range(columns):
            row[j] = first[j] + middle[j] + middle[j] + last[j]
        for j in range(columns):
            column_mean[j] += row[j]
            column_scale[j] += row[j] * row[j]
    for j in range(columns):
        column_mean[j] /= rows
        variance = np.float32(column_scale[j] / rows - column_mean[j] ** 2)
        column_scale[j] = _HALF / np.sqrt(variance + VARIANCE_FLOOR)
    for i in range(rows):
        row = gains[i]
        total, squares = _ZERO, _ZERO
        for j in range(columns):
            total += row[j]
            squares += row[j] * row[j]
        mean = np.float32(total / columns)
        scale = _HALF / np.sqrt(np.float32(squares / columns - mean**2) + VARIANCE_FLOOR)
        for j in range(columns):
            row[j] = (row[j] - mean) * scale + (row[j] - column_mean[j]) * column_scale[j] - CHANCE


def _accumulate(
    gains: Floats,
    memory: np.float32,
    older: Floats,
    old: Floats,
    column_peaks: Floats,
    column_sums: Floats,
    sums: NDArray[np.float64],
) -> None:
    """Replace each gain by the score of the best path that ends there.

    `older` and `old` hold the last two rows, with two empty cells before each.
    """
    rows, columns = gains.shape
    # Floats that are not negative sort as their bits do, and only integer maxima are vectorised.
    bits = gains.view(np.int32)
    for i in range(rows):
        row = gains[i]
        for j in range(columns):
            before = max(old[j + 1], max(older[j + 1], old[j]) - SKIP)
            row[j] = max(memory * before + row[j], _ZERO)
        for j in range(columns):
            older[j + 2] = old[j + 2]
            old[j + 2] = row[j]
        for j in range(columns):
            column_peaks[j] = max(column_peaks[j], row[j])
            column_sums[j] += row[j]
        highest = np.int32(0)
        for j in range(columns):
            highest = max(highest, bits[i, j])
        sums[0] += np.int32(highest).view(np.float32)
    sums[1], sums[2] = column_peaks.sum(), column_sums.sum()


def best_path(scores: Floats) -> NDArray[np.intp]:
    """The cells (n, 2) of the best path, in the scores of an alignment with no fading."""
    path = np.full((min(scores.shape), 2), -1, np.intp)
    row, column = divmod(int(scores.argmax()), scores.shape[1])
    _trace_back(scores, row, column, path)
    return np.asarray(path[path[:, 0] >= 0][::-1], np.intp)


@kernel
def _trace_back(scores: Floats, i: int, j: int, path: NDArray[np.intp]) -> None:
    length, before = 0, scores[i, j]
    while before > 0:
        path[length, 0], path[length, 1] = i, j
        length += 1
        before, row, column = _ZERO, i, j
        for a, b, price in (
            (row - 1, column - 1, _ZERO),
            (row - 2, column - 1, SKIP),
            (row - 1, column - 2, SKIP),
        ):
            if min(a, b) >= 0 and scores[a, b] - price > before:
                before, i, j = scores[a, b] - price, a, b
