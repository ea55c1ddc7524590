"""The best path through states that cost the same to change between."""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.kernels.kernel import kernel


def best_path(evidence: Floats, change_cost: float) -> list[int]:
    """The state for each row that makes the most of the evidence, less the cost of its changes.

    This is Viterbi's algorithm. librosa's would load numba into every worker.
    """
    totals = np.zeros((len(evidence) + 1, evidence.shape[1]))
    totals[1:] = evidence
    path = np.zeros(len(totals), np.intp)
    _decode(totals, float(change_cost), path)
    return [*path[1:].tolist()]


@kernel
def _decode(totals: NDArray[np.float64], change_cost: float, path: NDArray[np.intp]) -> None:
    """`path` first takes the leading state of each row, and then, from the end, the best path's."""
    for row in range(1, len(totals)):
        changed = totals[row - 1, path[row - 1]] - change_cost
        for state in range(totals.shape[1]):
            totals[row, state] += max(totals[row - 1, state], changed)
            if totals[row, state] > totals[row, path[row]]:
                path[row] = state
    for row in range(len(totals) - 2, 0, -1):
        if totals[row, path[row + 1]] >= totals[row, path[row]] - change_cost:
            path[row] = path[row + 1]
