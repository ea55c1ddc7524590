"""The key model: a set of weights, and the steps from their scores to an estimate."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from indexer.detection.confidence import calibrated, capped, fits_two_keys, signals_of, softmax
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.keyless import FEWEST_FRAMES, why_not_music
from indexer.detection.network import KeyNetwork
from indexer.detection.sections import find_sections, share_in
from indexer.features.spectrum import Floats
from indexer.theory.keys import KEYS

# A recording 50 cents sharp of C is as much C# as C. The odds of the farther reading fall by a
# factor e every so many cents from there: a judgement, which leaves 432 Hz a 1% doubt.
_QUARTER_TONE_CENTS = 4.0
_PASSAGE_TRUST = 0.85  # the scale that calibrates the scores of Billboard's clips of 10 s
# Of real passages that swing between two triads, about two in three have the key that is heard.
_TWO_CHORD_CEILING = 0.7
_MOST = 0.5  # if a key holds for at most this share of the time, its confidence is capped here too


class KeyModel:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights
        self._network = KeyNetwork(weights)

    def estimate(self, frames: NDArray[np.uint8], texture: Floats, chords: Floats) -> KeyEstimate:
        """`chords` is the chord network's output for the frames that are not silent."""
        positions = np.flatnonzero(frames.any(axis=1))
        sounding = frames[positions]
        if len(sounding) < FEWEST_FRAMES:
            return _no_key("too short to judge" if len(sounding) else "silence")
        probabilities, sections = self.classify(sounding, chords, positions)
        if reason := why_not_music(sounding, texture, float(probabilities.max()), self._weights):
            return _no_key(reason)
        probabilities = _with_tuning_doubt(probabilities, cents=100 * float(texture[-1]))
        best, second = np.argsort(-probabilities, kind="stable")[:2]
        if len(sections) == 1:
            sections = (Section(0.0, KEYS[best]),)
        return KeyEstimate(
            KEYS[best], float(probabilities[best]), KEYS[second], probabilities, None, sections
        )

    def classify(
        self, sounding: NDArray[np.uint8], chords: Floats, positions: NDArray[np.intp]
    ) -> tuple[Floats, tuple[Section, ...]]:
        """Key probabilities and sections of frames that are taken to be music, and in tune."""
        scores = self._network.score(sounding, chords)
        signals = signals_of(scores.members, sounding, chords, self._weights)
        probabilities = calibrated(scores.whole, signals, self._weights)
        passages = softmax(_PASSAGE_TRUST * scores.passages)
        home = KEYS[probabilities.argmax()]
        sections = find_sections(passages, home, positions)
        visited = sorted({section.key.index for section in sections})
        if home.index not in visited:
            # Half in C and half in D averages out as G, where the music never was. The keys that
            # it did visit share the chance by how long each lasts.
            probabilities = passages.mean(axis=0)
            probabilities[
                np.setdiff1d(np.flatnonzero(probabilities >= probabilities[visited].max()), visited)
            ] = 0
            probabilities /= probabilities.sum()
        if share_in(KEYS[probabilities.argmax()], passages) <= _MOST:
            probabilities = capped(probabilities, _MOST)
        if fits_two_keys(chords):
            probabilities = capped(probabilities, _TWO_CHORD_CEILING)
        return probabilities, sections


def _no_key(reason: str) -> KeyEstimate:
    return KeyEstimate(None, 0.0, None, np.zeros(24, np.float32), reason, ())


def _with_tuning_doubt(probabilities: Floats, cents: float) -> Floats:
    doubt = 1 / (1 + np.exp((50 - abs(cents)) / _QUARTER_TONE_CENTS))
    beside = np.roll(probabilities.reshape(2, 12), 1 if cents > 0 else -1, axis=1).ravel()
    mixed: Floats = probabilities + np.float32(doubt) * (beside - probabilities)
    return mixed
