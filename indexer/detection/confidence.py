"""From the key network's scores to the chance that each key is right.

The scores are scaled by how far the model can be trusted on this track, which its *signals* tell.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.detection.layer import standardise
from indexer.detection.network import chord_channels
from indexer.features.spectrum import Floats
from indexer.theory.keys import FIFTH, KEYS, Key, Mode

SIGNALS = ("shortness", "disagreement", "movement", "strangeness", "minor")

_REACH = 2.5  # standard deviations; signals are clipped to the range that calibration saw
_RIVALS = 3  # the scores are divided by this to weigh the keys that are in the running
# Two triads make a loop if together they fill 90% of the time, and each fills at least 30%.
_LOOP, _LOOP_PART = 0.9, 0.3


def softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True), np.float32)


def profile_of(standardised: Floats, chords: Floats, key: Key) -> Floats:
    """The mean bass, treble, major triads and minor triads, each from the tonic."""
    triads = chord_channels(chords.mean(axis=0, keepdims=True))[0, :24]
    means = np.concatenate([standardised.mean(axis=0), triads])
    return np.roll(means.reshape(4, 12), -key.tonic, axis=1).ravel()


def signals_of(
    members: Floats, sounding: NDArray[np.uint8], chords: Floats, weights: Mapping[str, Floats]
) -> Floats:
    """One for each of `SIGNALS`, from each member's scores, shape (members, 24).

    Movement is how much the treble varies. Strangeness is the logarithm of the Mahalanobis distance
    from the profiles of the training music in that mode.
    """
    scores = members.mean(axis=0)
    key, rivals = KEYS[scores.argmax()], softmax(scores / _RIVALS)
    disagreement = np.sqrt((members - members @ rivals[:, None]).var(axis=0, ddof=1) @ rivals)
    standardised = standardise(sounding)
    movement = standardised[:, 12:].var(axis=0).mean()
    mode = int(key.is_minor)
    offset = profile_of(standardised, chords, key) - weights["profile_mean"][mode]
    strangeness = np.log(offset @ weights["profile_precision"][mode] @ offset)
    return np.array([len(sounding) ** -0.5, disagreement, movement, strangeness, mode], np.float32)


def calibrated(scores: Floats, signals: Floats, weights: Mapping[str, Floats]) -> Floats:
    """Probabilities, shape (..., 24), from scores of that shape and signals (..., `SIGNALS`)."""
    usual = np.clip((signals - weights["signal_mean"]) / weights["signal_spread"], -_REACH, _REACH)
    return softmax(scores * weights["trust"] * np.exp(usual @ weights["signal_weights"][:, None]))


def capped(probabilities: Floats, ceiling: float) -> Floats:
    """Flattened, in the same order, until no key has more than `ceiling`."""
    if probabilities.max() <= ceiling:
        return probabilities
    logarithms, low, high = np.log(probabilities + np.float32(1e-30)), 0.01, 1.0
    for _ in range(16):
        middle = (low + high) / 2
        is_too_sure = softmax(middle * logarithms).max() > ceiling
        low, high = (low, middle) if is_too_sure else (middle, high)
    return softmax(low * logarithms)


def fits_two_keys(chords: Floats) -> bool:
    """Whether the music swings between two triads, either of which could be the tonic."""
    channels = chord_channels(chords).reshape(-1, 4, 12)
    played = channels[:, :2].reshape(-1, 24).argmax(axis=1)
    shares = np.bincount(played, minlength=24) / len(played)
    pair = np.argsort(shares)[-2:]
    if shares[pair].sum() < _LOOP or shares[pair].min() < _LOOP_PART:
        return False
    first, second = (KEYS[triad] for triad in pair)
    for tonic, other in ((first, second), (second, first)):
        if other == Key((tonic.tonic + FIFTH) % 12, Mode.MAJOR):
            # A dominant names its tonic if that is minor, or if it has its seventh.
            major, _, seventh, _ = channels[played == other.index, :, other.tonic].mean(axis=0)
            return not (tonic.is_minor or seventh > major / 2)
    return True
