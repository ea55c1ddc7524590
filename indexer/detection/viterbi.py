"""The best path through states that cost the same to change between."""

from itertools import pairwise

import numpy as np

from indexer.features.spectrum import Floats


def best_path(evidence: Floats, change_cost: float) -> list[int]:
    """The state for each row that maximises the total evidence minus the cost of all changes.

    This is Viterbi's algorithm. librosa's would load numba into every worker.
    """
    totals = evidence.astype(np.float64)
    for before, row in pairwise(totals):
        row += np.maximum(before, before[before.argmax()] - change_cost)
    path: list[int] = totals.argmax(axis=1).tolist()
    for at in range(len(path) - 2, -1, -1):
        if totals[at, path[at + 1]] >= totals[at, path[at]] - change_cost:
            path[at] = path[at + 1]
    return path
