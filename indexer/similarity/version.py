"""Whether one track is another performance of the same piece, in any key, tempo or form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.similarity.alignment import accumulate, best_path
from indexer.similarity.steps import (
    TRANSPOSED,
    Frames,
    deviations,
    likely_transpositions,
    mean_step,
    to_steps,
)

_STRIDE = 3  # frames a step: 0.56 s, about a beat
_STEP_SECONDS = _STRIDE * FRAME_SECONDS
# The query is also tried at other tempos, by other strides. Each extra try gives an unrelated
# track one more chance, which the weight takes back.
_OTHER_STRIDES = (2, 4)
_OTHER_TEMPO_WEIGHT = 0.85
_MEAN_REMOVED = 0.5  # all of it would blank the tonic chord of a song that seldom leaves it

# Work grows with the product of the lengths, so only this much of each is compared.
LONGEST_QUERY = round(8 * 60 / FRAME_SECONDS)
_LONGEST_OTHER = round(30 * 60 / FRAME_SECONDS)
# Whole songs show their keys well enough that three transpositions will do. An excerpt may not,
# and is tried at the same pitch and in as many more as the same work allows.
_FEWEST_TRANSPOSITIONS = 3
_STEPS_TRIED = 900

# Fitted to unrelated pairs of Billboard songs. One in a thousand passes 4.2, each further factor
# of ten adds 1.4, and an excerpt has fewer chances.
_CHANCE_AMONG_100, _CHANCE_A_DECADE = 4.2, 1.4
_STEPS_A_SONG, _BREVITY_POWER = 400, 0.17
_TIMES_TYPICAL = 1.8  # unrelated piano pieces reach this many times their median

_FAINT_END = 0.4  # of a path's mean gain: an end that gains less is chance, not part of the passage


@dataclass(frozen=True, slots=True)
class Match:
    """The best way that was found to lay the query over another track."""

    score: float
    semitones: int
    """How much higher the other track is, from 0 to 11."""
    stride: int


@dataclass(frozen=True, slots=True)
class Passage:
    """Where a match lies: start and end in each track, in seconds."""

    query: tuple[float, float]
    other: tuple[float, float]


class VersionQuery:
    """One track, ready to be compared with many."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames[:LONGEST_QUERY]
        strides = (_STRIDE, *_OTHER_STRIDES)
        self._steps = {stride: _prepare(self._frames, stride) for stride in strides}
        steps, self._mean = self._steps[_STRIDE]
        self._length = max(len(steps), 1)

    def chance_threshold(self, tracks: int, examples: Sequence[Frames]) -> float:
        """The score above which a match is unlikely to be chance, among `tracks` candidates.

        Clean, plain harmony matches unrelated tracks better than a band's does. The query
        reversed is as plain but is a version of nothing, so its scores against a few `examples`
        of the tracks measure that.
        """
        backwards = VersionQuery(self._frames[::-1])
        typical = median([backwards.match(frames).score for frames in examples] or [0])
        brevity = min(1.0, math.pow(self._length / _STEPS_A_SONG, _BREVITY_POWER))
        decades = math.log10(max(tracks / 100, 1))
        among_100 = max(brevity * _CHANCE_AMONG_100, _TIMES_TYPICAL * typical)
        return among_100 + brevity * _CHANCE_A_DECADE * decades

    def match(self, frames: Frames) -> Match:
        other, mean = _prepare(frames[:_LONGEST_OTHER], _STRIDE)
        count = max(_FEWEST_TRANSPOSITIONS, _STEPS_TRIED // min(self._length, len(other) + 1))
        shifts = likely_transpositions(self._mean, mean)[:count].tolist()
        if count > _FEWEST_TRANSPOSITIONS and 0 not in shifts:
            shifts[-1] = 0
        tries = [self._try(other, shift, _STRIDE) for shift in shifts]
        likeliest = {shifts[0], max(tries, key=lambda match: match.score).semitones}
        tries += [self._try(other, s, stride) for s in likeliest for stride in _OTHER_STRIDES]
        return max(tries, key=lambda match: match.score)

    def locate(self, frames: Frames, match: Match) -> Passage | None:
        """The passage behind a `match` with the same frames; None if nothing matched at all."""
        if match.score <= 0:
            return None
        other, _ = _prepare(frames[:_LONGEST_OTHER], _STRIDE)
        matrix = self._likenesses(other, match.semitones, match.stride)
        accumulate(matrix)
        path = best_path(matrix)
        gains = np.array([matrix[cell] for cell in path])
        gains -= np.linspace(0, _FAINT_END * gains[-1], len(path))
        last = int(gains.argmax())
        (i, j), (last_i, last_j) = path[gains[: last + 1].argmin()], path[last]
        seconds = match.stride * FRAME_SECONDS
        return Passage(
            (i * seconds, (last_i + 2) * seconds), (j * _STEP_SECONDS, (last_j + 2) * _STEP_SECONDS)
        )

    def _try(self, other: Floats, semitones: int, stride: int) -> Match:
        matrix = self._likenesses(other, semitones, stride)
        if not matrix.size:
            return Match(0, semitones, stride)
        weight = 1 if stride == _STRIDE else _OTHER_TEMPO_WEIGHT
        return Match(weight * accumulate(matrix) / matrix.size**0.25, semitones, stride)

    def _likenesses(self, other: Floats, semitones: int, stride: int) -> Floats:
        pairs = self._steps[stride][0][:, :, TRANSPOSED[semitones]]
        return pairs.reshape(-1, 48) @ other.reshape(-1, 48).T


def _prepare(frames: Frames, stride: int) -> tuple[Floats, Floats]:
    """Each step with the next, shape (m, 2, 24), so that a cell compares changes; and the mean."""
    steps = to_steps(frames, stride)
    mean = mean_step(steps)
    steps = deviations(steps, _MEAN_REMOVED * mean)
    return np.stack([steps[:-1], steps[1:]], axis=1), mean
