"""The best path through states that cost the same to change between."""

import numpy as np

from indexer.features.spectrum import Floats


def best_path(evidence: Floats, change_cost: float) -> list[int]:
    """The state for each row that makes the most of the evidence, less the cost of its changes.

    This is Viterbi's algorithm. librosa's is compiled by numba, which a scan does not load.
    """
    totals = np.zeros((len(evidence) + 1, evidence.shape[1]))
    for row, gains in enumerate(evidence):
        totals[row + 1] = np.maximum(totals[row], totals[row].max() - change_cost) + gains
    leaders = totals.argmax(axis=1)
    path, state = [], int(leaders[-1])
    for row in reversed(range(len(evidence))):
        path.append(state)
        if totals[row, state] < totals[row, leaders[row]] - change_cost:
            state = int(leaders[row])
    return path[::-1]
