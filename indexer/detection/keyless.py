"""Whether a track has a key at all."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

FEWEST_FRAMES = 16  # three seconds of sound
# The kinds of sound that are not music, in the order of the classifier's outputs after the first.
REASONS = {
    "noise": "sounds like noise",
    "drums": "sounds like drums alone",
    "speech": "sounds like speech",
    "tone": "sounds like a single tone",
}
# The odds of music, times the key's confidence, must reach this: a clear key excuses an odd sound.
# Chosen in cross-validation, where it takes the key from under 2% of every set of music.
_LEAST_ODDS = 0.15
_PROFILE_RANKS = [0, 1, 2, 4, 7, 10]


def describe(sounding: NDArray[np.uint8], texture: Floats) -> Floats:
    """The classifier's input: the texture, how far to trust it, and how uneven the chroma is.

    The tuning is left out. Synthetic music is mostly at 440 Hz, and that must not become a cue.
    """
    profile = np.sort(sounding[:, 12:].mean(axis=0))[::-1] / CHROMA_SCALE
    shares = profile[_PROFILE_RANKS] / (profile.sum() + 1e-9)
    extent = [len(sounding) ** -0.5, profile.mean()]
    return np.concatenate([texture[:-1], shares, extent], dtype=np.float32)


def why_not_music(
    sounding: NDArray[np.uint8], texture: Floats, confidence: float, weights: Mapping[str, Floats]
) -> str | None:
    """One of `REASONS`, or None for music.

    `sounding` is the frames that are not silent, and `confidence` is that of their best key.
    """
    inputs = describe(sounding, texture)
    hidden = np.maximum(inputs @ weights["sound_hidden"] + weights["sound_hidden_bias"], 0)
    scores = np.einsum("mh,mhk->mk", hidden, weights["sound_kind"]) + weights["sound_kind_bias"]
    odds = np.exp(scores.mean(axis=0) - scores.mean(axis=0).max())
    if odds[0] * confidence >= _LEAST_ODDS * odds[1:].sum():
        return None
    return list(REASONS.values())[int(odds[1:].argmax())]
