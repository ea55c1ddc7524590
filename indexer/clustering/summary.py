"""What can be said of a cluster from how well each of its tracks fits it."""

from dataclasses import dataclass

import numpy as np

from indexer.clustering.space import Floats, Integers

_OUTLYING = 0.5  # of the fit of the cluster's median track; a convention, not fitted
_MOST_OUTLIERS = 5


@dataclass(frozen=True, slots=True, eq=False)
class Summary:
    rows: Integers
    """The cluster's tracks, the most typical first."""
    outliers: Integers
    """The few that fit less than half as well as the median one, the worst first."""
    tightness: float
    """The mean fit, from 0 to 1."""


def summarise(members: Integers, fits: Floats) -> Summary:
    """`members` are the cluster's rows, and `fits` has a value for every row."""
    rows = members[np.argsort(-fits[members], kind="stable")]
    # With an even count, the median is the worse of the middle two. Otherwise every cluster of two
    # unlike tracks would have an outlier.
    outlying = rows[fits[rows] < _OUTLYING * fits[rows[len(rows) // 2]]]
    return Summary(rows, outlying[::-1][:_MOST_OUTLIERS], float(fits[rows].mean(dtype=np.float64)))
