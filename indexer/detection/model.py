"""The key and the chords of a track, by the models that research/training/ makes."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_network import ChordNetwork
from indexer.detection.chords import decode_chords
from indexer.detection.ensemble import KeyModel
from indexer.detection.estimate import KeyEstimate
from indexer.detection.harmony import Harmony, summarise_harmony
from indexer.detection.keyless import REASONS
from indexer.features.spectrum import Floats

WEIGHTS = Path(__file__).with_name("weights.npz")
CHORD_WEIGHTS = Path(__file__).with_name("chord_weights.npz")
_DIGEST = hashlib.sha256(WEIGHTS.read_bytes() + CHORD_WEIGHTS.read_bytes()).hexdigest()
# New weights change the revision by themselves. Raise the number when code changes the answers.
MODEL_REVISION = f"4-{_DIGEST[:10]}"


def estimate_key(
    frames: NDArray[np.uint8], texture: Floats, chords: Floats | None = None
) -> KeyEstimate:
    """Judge a track by its `Chromagram`. `chords` are its `chord_probabilities`, if at hand."""
    chords = chord_probabilities(frames) if chords is None else chords
    return key_model().estimate(frames, texture, chords)


def chord_probabilities(frames: NDArray[np.uint8]) -> Floats:
    """Shape (n, 61): the chance of each of `CHORDS`, and of none, in each frame that sounds."""
    return _chord_network().probabilities(frames[frames.any(axis=1)])


def estimate_harmony(
    frames: NDArray[np.uint8], estimate: KeyEstimate, chords: Floats | None = None
) -> Harmony:
    """The chords, progression and scale of a track whose key is known."""
    chords = chord_probabilities(frames) if chords is None else chords
    sounding = np.asarray(frames.any(axis=1))
    if estimate.no_key_reason in REASONS.values():  # what is not music has no chords
        chords, sounding = chords[:0], np.zeros_like(sounding)
    return summarise_harmony(decode_chords(chords, sounding), frames, estimate)


@cache
def key_model() -> KeyModel:
    with np.load(WEIGHTS) as weights:
        return KeyModel(dict(weights))


@cache
def _chord_network() -> ChordNetwork:
    with np.load(CHORD_WEIGHTS) as weights:
        return ChordNetwork(dict(weights))
