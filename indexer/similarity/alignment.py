"""Local alignment of two tracks: the stretch in which they best follow each other.

A path moves through the matrix of likenesses by (1, 1), or at a price by (2, 1) or (1, 2), so
either track may run up to twice as fast as the other. It may start and end anywhere.
librosa's `rqa` is of this kind, but does not standardise the cells in the same pass.
"""

import numpy as np

from indexer.features.spectrum import Floats
from indexer.similarity.compiled import kernel

# In standard deviations. Chosen on half of our covers80 works, where 0.6 to 0.8 did equally well.
CHANCE = np.float32(0.8)  # a cell must be this far above the mean to earn anything
SKIP = np.float32(0.8)  # the price of a move off the diagonal
VARIANCE_FLOOR = np.float32(1e-3)

_ZERO, _HALF = np.float32(0), np.float32(0.5)


@kernel
def accumulate(matrix: Floats) -> float:
    """Replace each likeness by the score of the best path that ends there. Returns the highest.

    A cell earns the mean of its standard scores within its row and its column. So a chord that
    resembles half of the other track earns little, which keeps bland tracks from matching all.
    """
    rows, columns = matrix.shape
    column_mean, column_scale = np.zeros(columns, np.float32), np.zeros(columns, np.float32)
    for i in range(rows):
        for j in range(columns):
            column_mean[j] += matrix[i, j]
            column_scale[j] += matrix[i, j] * matrix[i, j]
    for j in range(columns):
        column_mean[j] /= rows
        variance = column_scale[j] / rows - column_mean[j] ** 2
        column_scale[j] = _HALF / np.sqrt(variance + VARIANCE_FLOOR)

    # The last two rows of scores, with two empty cells before each.
    older, old = np.zeros(columns + 2, np.float32), np.zeros(columns + 2, np.float32)
    best = np.zeros(columns, np.float32)
    for i in range(rows):
        row = matrix[i]
        total, squares = _ZERO, _ZERO
        for j in range(columns):
            total += row[j]
            squares += row[j] * row[j]
        mean = np.float32(total / columns)
        scale = np.float32(_HALF / np.sqrt(squares / columns - mean**2 + VARIANCE_FLOOR))
        for j in range(columns):
            gain = (row[j] - mean) * scale + (row[j] - column_mean[j]) * column_scale[j] - CHANCE
            before = max(old[j + 1], max(older[j + 1], old[j]) - SKIP)
            row[j] = max(before + gain, _ZERO)
        for j in range(columns):
            older[j + 2] = old[j + 2]
            old[j + 2] = row[j]
            best[j] = max(best[j], row[j])
    highest = _ZERO
    for j in range(columns):
        highest = max(highest, best[j])
    return float(highest)


def best_path(scores: Floats) -> list[tuple[int, int]]:
    """The cells of the best path, from its start, in a matrix that `accumulate` has filled."""
    path = [divmod(int(scores.argmax()), scores.shape[1])]
    while True:
        i, j = path[-1]
        moves = ((i - 1, j - 1, 0), (i - 2, j - 1, SKIP), (i - 1, j - 2, SKIP))
        options = [(scores[a, b] - price, a, b) for a, b, price in moves if a >= 0 and b >= 0]
        score, i, j = max(options, default=(0, 0, 0))
        if score <= 0:
            return path[::-1]
        path.append((i, j))
