"""Whether a track has a key at all."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.features.chroma import CHROMA_SCALE
from indexer.features.spectrum import Floats

FEWEST_FRAMES = 16  # three seconds of sound
# What the classifier tells from music, in the order of its outputs after the first.
REASONS = {
    "noise": "sounds like noise",
    "drums": "sounds like drums alone",
    "speech": "sounds like speech",
    "tone": "sounds like a single tone",
}
# Doubt goes to music, which still has its confidence to warn with. In cross-validation this takes
# the key from about 1% of recordings.
_LEAST_CHANCE_OF_MUSIC = 0.3
_PROFILE_RANKS = [0, 1, 2, 4, 7, 10]


def describe(sounding: NDArray[np.uint8], texture: Floats) -> Floats:
    """The classifier's input: the texture, how far to trust it, and how uneven the chroma is.

    The tuning is left out. Synthetic music is mostly at 440 Hz, and that must not become a cue.
    """
    profile = np.sort(sounding[:, 12:].mean(axis=0))[::-1] / CHROMA_SCALE
    shares = profile[_PROFILE_RANKS] / (profile.sum() + 1e-9)
    extent = [len(sounding) ** -0.5, profile.mean()]
    return np.concatenate([texture[:-1], shares, extent], dtype=np.float32)


def why_no_key(
    sounding: NDArray[np.uint8], texture: Floats, weights: Mapping[str, Floats]
) -> str | None:
    """The reason, or None for music. `sounding` is the track's frames that are not silent."""
    if not len(sounding):
        return "silence"
    if len(sounding) < FEWEST_FRAMES:
        return "too short to judge"
    hidden = np.maximum(describe(sounding, texture) @ weights["gate"] + weights["gate_bias"], 0)
    scores = np.einsum("mh,mhk->mk", hidden, weights["verdict"]) + weights["verdict_bias"]
    chances = np.exp(scores.mean(axis=0) - scores.mean(axis=0).max())
    if chances[0] >= _LEAST_CHANCE_OF_MUSIC * chances.sum():
        return None
    return list(REASONS.values())[int(chances[1:].argmax())]
