"""The energy that a set should have as it goes on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.records.choices import EnergyCurve

Floats = NDArray[np.float64]

# The corners of each curve: their times, from 0 to 1, and their heights, from 0 (low) to 1 (high).
_SHAPES = {
    EnergyCurve.RISING: ((0, 1), (0, 1)),
    EnergyCurve.FALLING: ((0, 1), (1, 0)),
    EnergyCurve.PEAK: ((0, 2 / 3, 1), (0, 1, 0.25)),
}
_ENDS = (10, 90)  # the percentiles of the tracks' energies that count as low and high
_MISS = 5.0  # the cost of a high energy in place of a low one; a fifth costs 0.15
_UNKNOWN = 0.5  # how far from the curve a track of unknown energy is taken to be


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    """A curve, stretched over the energies of n tracks. An unknown energy is 0."""

    curve: EnergyCurve
    heights: Floats
    """Of each track: 0 for low and 1 for high, or NaN."""

    @classmethod
    def over(cls, curve: EnergyCurve, energies: NDArray[np.intp]) -> "Shape":
        known = energies[energies > 0]
        low, high = np.percentile(known, _ENDS) if len(known) else (0, 0)
        return cls(curve, np.where(energies > 0, (energies - low) / max(high - low, 1), np.nan))

    def costs(self, progress: Floats) -> Floats:
        """Shape (m, n): the cost of each track at m times, which run from 0 to 1 over the set."""
        misses = self.heights - np.interp(progress, *_SHAPES[self.curve])[:, None]
        return np.asarray(_MISS * np.nan_to_num(misses, nan=_UNKNOWN) ** 2)
