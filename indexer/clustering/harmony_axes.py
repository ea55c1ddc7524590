"""The few directions in which harmonic styles differ, and each track's place along them.

Harmonic features are many and overlap, so plain distances mostly count the chords a dozen times
over. The axes are linear discriminants, which research/training/harmony_axes.py writes to the table
beside this file. One unit along an axis is about the spread of one style.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from indexer.clustering.harmony_features import HarmonyFeatures, StoredHarmony, Values
from indexer.clustering.space import Floats, Integers

TABLE = Path(__file__).with_suffix(".csv")

_BOUND = 2.0  # standard deviations, so that no one odd feature can make an outlier
# Styles hardly differ in mode, but listeners do tell major from minor, so the two lie this far
# apart. In cross-validation, that hardly lowers the agreement with style.
_MODE_DISTANCE = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class Axes:
    names: tuple[str, ...]
    """Of the f features."""
    means: Values
    """Shape (f,): of the features' square roots, as are `spreads`."""
    spreads: Values
    weights: Values
    """Shape (f, axes)."""

    def standardised(self, features: HarmonyFeatures) -> Values:
        """Shape (n, f)."""
        scores = square_roots(features, self.names)
        scores -= self.means
        scores /= _BOUND * self.spreads
        return _BOUND * np.tanh(scores, out=scores)

    def positions(self, features: HarmonyFeatures) -> Floats:
        """Shape (n, axes + 1). The last column is the mode."""
        # A matrix product rounds by the row's place, and would set copies of a track apart.
        along = np.einsum("nf,fa->na", self.standardised(features), self.weights)
        return np.column_stack([along, _MODE_DISTANCE * features["minor key"]]).astype(np.float32)


def square_roots(features: HarmonyFeatures, names: tuple[str, ...]) -> Values:
    """Shape (n, f). The root makes 0% and 5% of a chord differ more than 50% and 55% do."""
    roots = np.sqrt(np.array([features[name] for name in names]).clip(0))
    return np.asarray(roots.T, np.float64, order="C")


@cache
def shipped_axes() -> Axes:
    with TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    numbers = np.array([row[1:] for row in rows], np.float64)
    return Axes(tuple(row[0] for row in rows), numbers[:, 0], numbers[:, 1], numbers[:, 2:])


def locate(harmony: StoredHarmony, rows: Integers | None = None) -> Floats:
    """The positions of these tracks, or of all, on the shipped axes."""
    return shipped_axes().positions((harmony if rows is None else harmony.take(rows)).features)
