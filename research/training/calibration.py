"""Fitting the step from the key network's scores to probabilities."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from indexer.detection.ensemble import calibrated
from indexer.features.spectrum import Floats
from research.datasets.examples import Example

_LABEL_DOUBT = 0.002  # added to each label's probability, so that a wrong label pulls little
# Where the third is faint, GTZAN's labels say minor and Billboard's major. A fitted bias would
# follow Billboard, the larger set, so this one was chosen in cross-validation to balance them.
_MINOR_BIAS = 0.4


def fit_calibration(groups: Sequence[tuple[Floats, Sequence[Example]]]) -> Floats:
    """The parameters of `calibrated` that best explain out-of-fold scores. Groups count alike."""
    lengths = [np.array([[len(e.sounding)] for e in found], np.float32) for _, found in groups]
    accepted = [np.array([e.accepted_keys for e in found]) for _, found in groups]

    def parameters(free: NDArray[np.float64]) -> Floats:
        return np.array([*np.exp(free), _MINOR_BIAS], np.float32)

    def cross_entropy(free: NDArray[np.float64]) -> float:
        total = 0.0
        for (scores, _), frames, keys in zip(groups, lengths, accepted, strict=True):
            probabilities = calibrated(scores, frames, parameters(free))
            total -= np.log((probabilities * keys).sum(axis=1) + _LABEL_DOUBT).mean()
        return total

    return parameters(minimize(cross_entropy, [0.3, 3], method="Nelder-Mead").x)
