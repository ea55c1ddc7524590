"""The key model: a set of weights, and the steps from their scores to an estimate."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.keyless import FEWEST_FRAMES, why_not_music
from indexer.detection.network import PASSAGE, STEP, KeyNetwork
from indexer.detection.sections import find_sections
from indexer.features.spectrum import Floats
from indexer.theory.keys import KEYS

# A recording 50 cents sharp of C is as much C# as C. The odds of the farther reading fall by a
# factor e every so many cents from there: a judgement, which leaves 432 Hz a 1% doubt.
_QUARTER_TONE_CENTS = 4.0


class KeyModel:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._network = KeyNetwork(weights)

    def estimate(self, frames: NDArray[np.uint8], texture: Floats) -> KeyEstimate:
        positions = np.flatnonzero(frames.any(axis=1))
        sounding = frames[positions]
        if len(sounding) < FEWEST_FRAMES:
            return _no_key("too short to judge" if len(sounding) else "silence")
        chances, sections = self.hear(sounding, positions)
        if reason := why_not_music(sounding, texture, float(chances.max()), self._weights):
            return _no_key(reason)
        chances = _with_tuning_doubt(chances, cents=100 * float(texture[-1]))
        best, second = np.argsort(-chances, kind="stable")[:2]
        if len(sections) == 1:
            sections = (Section(0.0, KEYS[best]),)
        return KeyEstimate(KEYS[best], float(chances[best]), KEYS[second], chances, None, sections)

    def hear(
        self, sounding: NDArray[np.uint8], positions: NDArray[np.intp]
    ) -> tuple[Floats, tuple[Section, ...]]:
        """Key probabilities and sections of frames that are taken to be music, and in tune."""
        scores, calibration = self._network.score(sounding), self._weights["calibration"]
        chances = calibrated(scores.whole, len(sounding), calibration)
        passages = calibrated(scores.passages, PASSAGE * STEP, calibration)
        home = KEYS[chances.argmax()]
        sections = find_sections(passages, home, positions)
        visited = sorted({section.key.index for section in sections})
        if home.index not in visited:
            # Half in C and half in D averages out as G, where the music never was. The keys that
            # it did visit share the chance by how long each is heard.
            chances = passages.mean(axis=0)
            chances[np.setdiff1d(np.flatnonzero(chances >= chances[visited].max()), visited)] = 0
            chances /= chances.sum()
        return chances, sections


def calibrated(scores: Floats, frames: int | Floats, calibration: Floats) -> Floats:
    """Probabilities from scores, shape (..., 24), of clips that are `frames` long.

    `calibration` holds the scores' scale, and the length at which a clip earns half of it.
    """
    scale, half_length = calibration
    odds = np.exp((scores - scores.max(-1, keepdims=True)) * scale / (1 + half_length / frames))
    chances: Floats = (odds / odds.sum(axis=-1, keepdims=True)).astype(np.float32)
    return chances


def _no_key(reason: str) -> KeyEstimate:
    return KeyEstimate(None, 0.0, None, np.zeros(24, np.float32), reason, ())


def _with_tuning_doubt(chances: Floats, cents: float) -> Floats:
    doubt = 1 / (1 + np.exp((50 - abs(cents)) / _QUARTER_TONE_CENTS))
    beside = np.roll(chances.reshape(2, 12), 1 if cents > 0 else -1, axis=1).ravel()
    mixed: Floats = chances + np.float32(doubt) * (beside - chances)
    return mixed
