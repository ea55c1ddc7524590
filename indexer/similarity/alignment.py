"""Local alignment of two tracks: the stretches in which they follow each other.

A path moves through a matrix of gains by (1, 1), or at a price by (2, 1) or (1, 2), so either
track may run up to twice as fast as the other. It may start and end anywhere.
librosa's `rqa` is of this kind, but has no fading paths and takes many times as long.
"""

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


def to_gains(products: Floats) -> Floats:
    """What each cell earns, shape (m-2, n-2). It overwrites the steps' dot products (m, n).

    Two steps' similarity is the square of their product's excess over `UNLIKE`, so a close match
    counts for most. A cell compares three steps in a row, with the middle one counted twice, so it
    can show a change of harmony. It earns the mean of its standard scores within its row and its
    column. A change that resembles half of the other track therefore earns little, which keeps a
    bland track from matching every other.
    """
    rows, columns = (max(length - CELL_STEPS + 1, 0) for length in products.shape)
    gains = np.empty((rows, columns), np.float32)
    _fill_gains(products, gains, *np.zeros((2, columns), np.float32))
    return gains


@kernel
def _fill_gains(products: Floats, gains: Floats, column_mean: Floats, column_scale: Floats) -> None:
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


def accumulate(gains: Floats, memory: np.float32) -> tuple[Floats, Floats]:
    """Replace each gain by the score of the best path that ends there.

    At each move a path keeps the share `memory` of its score. Returns the highest score in each
    row, and in each column.
    """
    rows, columns = gains.shape
    by_row, by_column = np.zeros(rows, np.int32), np.zeros(columns, np.float32)
    # Floats that are not negative sort as their bits do, and only integer maxima are vectorised.
    bits = gains.view(np.int32)
    _accumulate(gains, bits, memory, np.zeros((2, columns + 2), np.float32), by_row, by_column)
    return by_row.view(np.float32), by_column


@kernel
def _accumulate(
    gains: Floats,
    bits: NDArray[np.int32],
    memory: np.float32,
    recent: Floats,
    by_row: NDArray[np.int32],
    by_column: Floats,
) -> None:
    rows, columns = gains.shape
    older, old = recent[0], recent[1]  # the last two rows, with two empty cells before each
    for i in range(rows):
        row = gains[i]
        for j in range(columns):
            before = max(old[j + 1], max(older[j + 1], old[j]) - SKIP)
            row[j] = max(memory * before + row[j], _ZERO)
        for j in range(columns):
            older[j + 2] = old[j + 2]
            old[j + 2] = row[j]
            by_column[j] = max(by_column[j], row[j])
        highest = np.int32(0)
        for j in range(columns):
            highest = max(highest, bits[i, j])
        by_row[i] = highest


def best_path(scores: Floats) -> NDArray[np.intp]:
    """The cells (n, 2) of the best path, in a matrix that `accumulate` filled with no fading."""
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
