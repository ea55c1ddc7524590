"""Fitting the sound and the energy, for the model that ships and for each fold of a benchmark.

The fit uses no genre labels. Like a linear discriminant analysis, it finds the axes along which
recordings differ most, relative to the differences within one artist and between altered copies.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.detection.sound import DIMENSIONS
from indexer.features.spectrum import Floats
from indexer.records.track import ENERGIES
from research.datasets.styles import COPIES, HALVES, SPEEDS, Clip

Matrix = NDArray[np.float64]

# How much each kind of difference counts against an axis, relative to that within one artist.
_NUISANCES = ((COPIES, 2.0), (HALVES, 0.2), (SPEEDS, 0.3))
_SHRINKAGE = 3.0  # of the inputs' mean variance
_RIDGE = 12.0  # likewise
# The energy has few labels to learn from, so it reads only these groups, with these weights.
_ENERGY_GROUPS = {
    "flux": 5,
    "steadiness": 1,
    "delta_covariance": 1,
    "modulation_depth": 1,
    "repeats": 1,
    "mfcc_means": 1,
}


def fit(clips: Sequence[Clip], arousals: Matrix) -> dict[str, Floats]:
    """The weights of a `SoundModel`. `arousals` is NaN for a clip that has no label."""
    inputs = np.array([clip.inputs for clip in clips], np.float64)
    means, scales = inputs[:, 0].mean(axis=0), _scales(clips)
    scaled = (inputs - means) * scales
    sizes = {name: values.shape[1] for name, values in clips[0].groups.items()}
    emphasis = np.repeat([_ENERGY_GROUPS.get(name, 0) for name in sizes], [*sizes.values()])
    arousal = scales * emphasis * _arousal(scaled * emphasis, arousals)
    tenths = np.arange(1, len(ENERGIES)) / len(ENERGIES)
    weights = {
        "means": means,
        "axes": scales[:, None] * _axes(scaled, np.array([clip.artist for clip in clips])),
        "arousal": arousal,
        "energy_steps": np.quantile((inputs[:, 0] - means) @ arousal, tenths),
        "quality_percentiles": np.percentile(
            [clip.qualities for clip in clips], np.arange(100) + 0.5, axis=0
        ),
    }
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _scales(clips: Sequence[Clip]) -> Matrix:
    """Divide each input by the square root of its spread, and give all groups one variance."""
    scales = []
    for name in clips[0].groups:
        spreads = np.std([clip.groups[name][0] for clip in clips], axis=0) + 1e-6
        scales.append(1 / np.sqrt(spreads * spreads.sum()))
    joined = np.concatenate(scales)
    return np.asarray(joined * np.sqrt(len(joined) / len(scales)), np.float64)


def _axes(scaled: Matrix, artists: NDArray[np.str_]) -> Matrix:
    """From shape (clips, variants, inputs) to (inputs, `DIMENSIONS`)."""
    originals = scaled[:, 0]
    nuisance = _within_artists(originals, artists) + _SHRINKAGE * np.eye(scaled.shape[2])
    for variants, weight in _NUISANCES:
        nuisance += weight * _scatter(scaled[:, variants] - originals[:, None])
    values, vectors = np.linalg.eigh(nuisance)
    whitening = vectors / np.sqrt(values)
    _, _, directions = np.linalg.svd(originals @ whitening, full_matrices=False)
    return np.asarray(whitening @ directions[:DIMENSIONS].T)


def _within_artists(originals: Matrix, artists: NDArray[np.str_]) -> Matrix:
    """A prolific artist's recordings each count for less."""
    total, weight = np.zeros((originals.shape[1],) * 2), 0.0
    for artist in np.unique(artists):
        own = originals[artists == artist]
        total += _scatter(own - own.mean(axis=0)) * np.sqrt(len(own))
        weight += (len(own) - 1) / np.sqrt(len(own))
    return total / weight


def _arousal(scaled: Matrix, arousals: Matrix) -> Matrix:
    """A ridge regression, in which every variant of a clip has the clip's label."""
    known = ~np.isnan(arousals)
    centred = scaled[known] - scaled[known].mean(axis=(0, 1))
    covariance = (arousals[known] - arousals[known].mean()) @ centred.mean(axis=1) / known.sum()
    return np.linalg.solve(_scatter(centred) + _RIDGE * np.eye(scaled.shape[2]), covariance)


def _scatter(deviations: Matrix) -> Matrix:
    rows = deviations.reshape(-1, deviations.shape[-1])
    return rows.T @ rows / len(rows)
