"""Tracks that are labelled by style, and the axes that best tell those styles apart."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from indexer.clustering.harmony_axes import Axes, square_roots
from indexer.clustering.harmony_features import HarmonyFeatures
from indexer.library.clusters.inputs import load_harmony
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.store.tracks import list_tracks

# Of the covariance within styles, towards its diagonal. From 0.3 to 0.7 cross-validates alike.
_SHRINKAGE = 0.5
_LEAST_VARIANCE = 0.05  # added, so that a feature that few tracks have gets no great weight
_LEAST_SPREAD = 0.01


@dataclass(frozen=True)
class StyledTracks:
    features: HarmonyFeatures
    names: NDArray[np.str_]
    styles: NDArray[np.str_]
    sets: NDArray[np.str_]
    artists: NDArray[np.str_]

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool]) -> "StyledTracks":
        columns = (self.names, self.styles, self.sets, self.artists)
        features = {name: values[rows] for name, values in self.features.items()}
        return StyledTracks(features, *(column[rows] for column in columns))


def read_tracks(library: Path, table: Path) -> StyledTracks:
    """Those of the table's tracks that have a key."""
    with table.open(encoding="utf-8", newline="") as file:
        labels = {Path(row["path"]): row for row in csv.DictReader(file, delimiter="\t")}
    with Database(library).read() as session:
        paths = {
            t.id: t.path for t in list_tracks(session, Filters()) if t.key and t.path in labels
        }
        if not paths:
            raise SystemExit(f"no path in {table} is a track of {library}; scan them first")
        harmony = load_harmony(session, sorted(paths))
    rows = [labels[path] | {"name": path.name} for _, path in sorted(paths.items())]
    columns = (np.array([row[c] for row in rows]) for c in ("name", "style", "set", "artist"))
    return StyledTracks(harmony.features, *columns)


def fit_axes(tracks: StyledTracks) -> Axes:
    """Linear discriminants. Every style weighs the same, and so does every set within a style.

    What differs between the sets of one style, such as the length of their tracks, thus counts as
    noise.
    """
    names = tuple(tracks.features)
    roots = square_roots(tracks.features, names)
    axes = Axes(names, roots.mean(axis=0), roots.std(axis=0).clip(_LEAST_SPREAD), np.empty(0))
    scores = axes.standardised(tracks.features)
    means, covariances = [], []
    for style in np.unique(tracks.styles):
        rows = tracks.styles == style
        _, sets, sizes = np.unique(tracks.sets[rows], return_inverse=True, return_counts=True)
        means.append(np.average(scores[rows], axis=0, weights=1 / sizes[sets]))
        covariances.append(np.cov(scores[rows].T, aweights=1 / sizes[sets]))
    within = np.mean(covariances, axis=0)
    within = (1 - _SHRINKAGE) * within + np.diag(_SHRINKAGE * within.diagonal() + _LEAST_VARIANCE)
    weights = eigh(np.cov(np.transpose(means)), within)[1][:, : -len(means) : -1]
    return replace(axes, weights=weights)
