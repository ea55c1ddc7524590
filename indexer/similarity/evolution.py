"""The distance of İzmirli (2005) between two tracks' paths through the keys.

A sequence holds key indices. docs/methods/tonal-evolution.md lists our departures from the paper.
librosa's DTW has no Itakura constraint, and takes one transposition at a time.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats
from indexer.similarity.kernel import kernel
from indexer.similarity.parallel import in_parallel
from indexer.theory.keys import KEYS
from indexer.theory.regions import REGIONAL_DISTANCES

Keys = NDArray[np.uint8]

LONGEST = 1024  # steps, or 15 minutes; if either sequence is longer, both are thinned equally
FARTHEST = float(REGIONAL_DISTANCES.max())

# The twelve transpositions are warped side by side, which lets the processor take many cells at
# once. A cell holds its path's cost in the high bits and its length in the low, so that no
# trace-back is needed.
_LENGTH_BITS = 12
_UNREACHED = 1 << 29
_CHUNK = 1024
_RAISED = np.array([[key.transposed(t).index for t in range(12)] for key in KEYS])
# By the other track's key, the query's key and the transposition.
_COSTS = np.ascontiguousarray(REGIONAL_DISTANCES[:, _RAISED], np.int32) << _LENGTH_BITS | 1


def evolution_distances(query: Keys, others: Sequence[Keys], *, thinning: int = 1) -> Floats:
    """The mean regional distance along the best path to each of n others, shape (n, 12).

    Column t has the query t semitones higher. A `thinning` of k uses only every kth step, which
    gives an estimate for 1 / k² of the work.
    """
    query = np.array(query, np.uint8)

    def warp(start: int) -> Floats:
        chunk = others[start : start + _CHUNK]
        bounds = np.cumsum([0, *map(len, chunk)])
        distances = np.full((len(chunk), 12), FARTHEST, np.float32)
        width = 12 * (min(len(query), LONGEST) + 2)
        costs, rows = np.zeros((24, width), np.int32), np.empty((3, width), np.int32)
        theirs = np.empty(LONGEST, np.uint8)
        _warp_each(query, np.concatenate(chunk), bounds, thinning, costs, rows, theirs, distances)
        return distances

    parts = in_parallel(warp, range(0, len(others), _CHUNK))
    return np.concatenate([np.zeros((0, 12), np.float32), *parts])


@kernel
def _warp_each(
    query: Keys,
    keys: Keys,
    bounds: NDArray[np.int64],
    thinning: int,
    costs: NDArray[np.int32],
    rows: NDArray[np.int32],
    theirs: Keys,
    distances: Floats,
) -> None:
    """Fill in `distances`. `costs`, `rows` and `theirs` are scratch space."""
    laid_out = 0
    for track in range(len(bounds) - 1):
        start, length = bounds[track], bounds[track + 1] - bounds[track]
        if not len(query) or not length:
            continue
        every = max(thinning, -(-max(len(query), length) // LONGEST))
        n, m = -(-length // every), -(-len(query) // every)
        if max(n, m) - 1 > 2 * (min(n, m) - 1):  # the step rule has no path
            n = m = min(n, m)
        for i in range(n):
            theirs[i] = keys[start + _middle(i, n, length)]
        if m != laid_out:
            laid_out = m
            for j in range(m):
                ours = query[_middle(j, m, len(query))]
                for key in range(24):
                    for t in range(12):
                        costs[key, 12 * (j + 2) + t] = _COSTS[key, ours, t]
        _warp(theirs[:n], m, costs, rows)
        for t in range(12):
            end = rows[(n - 1) % 3, 12 * (m + 1) + t]
            distances[track, t] = (end >> _LENGTH_BITS) / (end & ((1 << _LENGTH_BITS) - 1))


def _middle(part: int, parts: int, length: int) -> int:
    """The middle step of one of several equal parts of a sequence."""
    return (2 * part + 1) * length // (2 * parts)


def _warp(theirs: Keys, m: int, costs: NDArray[np.int32], rows: NDArray[np.int32]) -> None:
    """Equation 2 against a query of m steps, inside the Itakura parallelogram.

    Cell (i, j) in transposition t is at `rows[i % 3, 12 * (j + 2) + t]`; `costs` has a row in the
    same layout for each key.
    """
    n = len(theirs)
    for row in range(3):
        for cell in range(12 * (m + 2)):
            rows[row, cell] = _UNREACHED
    for cell in range(24, 36):
        rows[0, cell] = costs[theirs[0], cell]
    for i in range(1, n):
        first = max((i + 1) // 2, m - 1 - 2 * (n - 1 - i))
        last = min(2 * i, m - 1 - (n - i) // 2)
        start = 12 * first
        new, old, older = rows[i % 3, start:], rows[(i + 2) % 3, start:], rows[(i + 1) % 3, start:]
        here, above = costs[theirs[i], start:], costs[theirs[i - 1], start:]
        for k in range(24):  # these still hold row i - 3
            new[k] = _UNREACHED
        for k in range(12 * (last + 1 - first)):
            across, down = np.int32(old[k] + here[k + 12]), np.int32(older[k + 12] + above[k + 24])
            new[k + 24] = here[k + 24] + min(old[k + 12], min(across, down))
