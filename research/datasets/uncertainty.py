"""How far a mean over a small set of tracks can be trusted."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def mean_interval(values: NDArray[np.float64], groups: Sequence[str]) -> tuple[float, float]:
    """The mean's 95% interval, by a bootstrap over whole groups.

    One artist's tracks tend to be right or wrong together, so they are drawn together.
    """
    index = np.unique(groups, return_inverse=True)[1]
    sums, sizes = np.bincount(index, values), np.bincount(index)
    draws = np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))
    low, high = np.percentile(sums[draws].sum(axis=1) / sizes[draws].sum(axis=1), (2.5, 97.5))
    return float(low), float(high)
