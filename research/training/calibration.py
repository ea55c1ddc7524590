"""Fitting the step from the key network's scores to probabilities."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from indexer.detection.chord_network import ChordNetwork
from indexer.detection.confidence import calibrated, profile_of, signals_of
from indexer.detection.layer import standardise
from indexer.detection.network import KeyNetwork
from indexer.features.spectrum import Floats
from indexer.theory.keys import KEYS, Key
from research.datasets.examples import Example
from research.training.layer import Weights

_LABEL_DOUBT = 0.002  # added to each label's probability, so that a wrong label pulls little
_RIDGE = 0.002  # added to the variances of the profiles, some of which hardly vary
# Cross-validation flatters a model that was designed on the same music. On 499 other recordings,
# sure keys that were calibrated by it alone claimed 94%, and 86% of them were right. Calibrating on
# harder music closes half of that gap, and this factor on the log odds closes the rest.
_CAUTION = 0.85


def fit_profiles(examples: Sequence[Example], chords: ChordNetwork) -> Weights:
    """For each mode, the mean profile of the training music, and the inverse of its covariance."""
    keys = [_key_of(example) for example in examples]
    profiles = np.array(
        [
            profile_of(standardise(example.sounding), chords.probabilities(example.sounding), key)
            for example, key in zip(examples, keys, strict=True)
        ]
    )
    by_mode = [profiles[[key.is_minor == minor for key in keys]] for minor in (False, True)]
    covariances = [np.cov(each.T) + _RIDGE * np.eye(each.shape[1]) for each in by_mode]
    return {
        "profile_mean": np.array([each.mean(axis=0) for each in by_mode], np.float32),
        "profile_precision": np.linalg.inv(covariances).astype(np.float32),
    }


def fit_calibration(
    groups: Sequence[Sequence[Example]],
    chords: ChordNetwork,
    unheard: Callable[[Example], KeyNetwork],
    profiles: Weights,
) -> Weights:
    """The weights of `calibrated` that best explain the labels. Groups count alike.

    `unheard` gives two or more members that never learnt from an example.
    """
    examples = [example for group in groups for example in group]
    shares = np.concatenate([np.full(len(group), 1 / len(group)) for group in groups])
    accepted = np.array([example.accepted_keys for example in examples])

    def judged(example: Example) -> tuple[Floats, Floats]:
        frames = example.sounding
        scores = unheard(example).score(frames, played := chords.probabilities(frames))
        return scores.whole, signals_of(scores.members, frames, played, profiles)

    scores, signals = map(np.array, zip(*map(judged, examples), strict=True))
    usual = {"signal_mean": signals.mean(axis=0), "signal_spread": signals.std(axis=0)}

    def weights(free: NDArray[np.float64], caution: float = 1) -> Weights:
        fitted = {"trust": caution * np.exp(free[:1]), "signal_weights": free[1:]}
        return usual | {name: values.astype(np.float32) for name, values in fitted.items()}

    def cross_entropy(free: NDArray[np.float64]) -> float:
        right = (calibrated(scores, signals, weights(free)) * accepted).sum(axis=1)
        return float(-shares @ np.log(right + _LABEL_DOUBT))

    best = minimize(cross_entropy, np.zeros(1 + signals.shape[1]), method="Powell")
    return profiles | weights(best.x, _CAUTION)


def _key_of(example: Example) -> Key:
    return example.key or KEYS[example.known_heard.sum(axis=0).argmax()]
