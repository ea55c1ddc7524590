"""Laying one track over another in any key, tempo or form, and measuring how well they match.

`version_evidence.py` and `version_model.py` judge by this whether the two are the same piece.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.similarity.alignment import CELL_STEPS, MEMORY, Alignment, align, best_path
from indexer.similarity.passage import Passage
from indexer.similarity.steps import (
    STRIDE,
    TRANSPOSED,
    Frames,
    aligned_steps,
    likely_transpositions,
    mean_step,
    to_steps,
)
from indexer.similarity.top_voice import top_voice_agreement

# The query is tried at tempos that lie a factor of 1.19 apart: every second one, and then the two
# beside the best.
_TEMPO_RATIO = 2**0.25
FIRST_TEMPOS = (0, -2, 2)
# Each further try gives an unrelated track one more chance, which these weights take back. Nearly
# every cover that can be aligned at all is in the likeliest transposition.
TEMPO_WEIGHT = 0.96  # for each place away from the same tempo
OTHER_TRANSPOSITION_WEIGHT = 0.8

# Work grows with the product of the lengths, so only this much of each is compared.
_LONGEST_QUERY = round(8 * 60 / FRAME_SECONDS)
_LONGEST_OTHER = round(30 * 60 / FRAME_SECONDS)
# Whole songs show their keys well enough that two transpositions and the same pitch will do. An
# excerpt may not, and is tried in as many more as the same work allows.
_FEWEST_TRANSPOSITIONS = 2
_STEPS_TRIED = 400

# Beyond this repetition, the top voices must agree by as much as the excess. Unrelated songs on one
# loop had a repetition of up to 0.5 and agreed by 0.2 at most; edits of one beat agreed by 0.3.
_LOOP = 0.25

_NO_FADING = np.float32(1)
_FAINT_END = 0.4  # of a path's mean gain: an end that gains less is chance, not part of the passage


@dataclass(frozen=True, slots=True)
class Match:
    """The best way that was found to lay the query over another track."""

    semitones: int
    """How much higher the other track is, from 0 to 11."""
    tempo: int
    """How much faster the other track is, in factors of 1.19."""
    strength: float
    """How well the half minute up to each moment of either track is matched, on average."""
    repetition: float
    """From 0 to 1: how well those moments match other places too, as those of a loop do."""
    cells: int
    """The product of the two lengths, in steps."""
    loop_only: bool = False
    """Whether the tracks share a loop or a drone, and not the tune above it."""


class Performance:
    """One track, ready to be compared with many."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames[:_LONGEST_OTHER]
        self._as_query: dict[float, Floats] = {}
        self.mean = mean_step(to_steps(self._frames))

    @cached_property
    def steps(self) -> Floats:
        return aligned_steps(self._frames)

    def query_steps(self, tempo: int, thinning: int = 1) -> Floats:
        """The steps of the part that a query compares, played faster by `tempo`.

        With a `thinning` of n, each is n times as long.
        """
        stride = thinning * _stride(tempo)
        if stride not in self._as_query:
            self._as_query[stride] = aligned_steps(self._frames[:_LONGEST_QUERY], stride)
        return self._as_query[stride]

    def match(self, other: "Performance") -> Match:
        """Match this track, as the query, with another. Silence has a strength of 0."""
        shorter = min(len(self.query_steps(0)), len(other.steps))
        count = max(_FEWEST_TRANSPOSITIONS, _STEPS_TRIED // (shorter + 1))
        shifts = likely_transpositions(self.mean, other.mean)[:count].tolist()
        shifts = [*dict.fromkeys([*shifts, 0])]

        def attempt(shift: int, tempo: int) -> Match:
            found = self._align(other, shift, tempo, MEMORY)
            cells = found.scores.size
            if not (peaks := found.row_peaks * found.column_peaks):
                return Match(shift, tempo, 0, 1, cells)
            strength = math.sqrt(peaks / cells)
            repetition = found.total / cells / strength
            weight = 1 if shift == shifts[0] else OTHER_TRANSPOSITION_WEIGHT
            weight *= TEMPO_WEIGHT ** abs(tempo)
            return Match(shift, tempo, weight * strength, repetition, cells)

        def strongest(*matches: Match) -> Match:
            return max(matches, key=attrgetter("strength"))

        # A path bends, so the right transposition usually shows even at the wrong tempo.
        best = strongest(*(attempt(shift, 0) for shift in shifts))
        for shift in dict.fromkeys([shifts[0], best.semitones]):
            best = strongest(best, *(attempt(shift, tempo) for tempo in FIRST_TEMPOS if tempo))
        best = strongest(best, *(attempt(best.semitones, best.tempo + side) for side in (-1, 1)))
        if not best.strength or best.repetition <= _LOOP:
            return best
        ours = self.query_steps(best.tempo)[:, TRANSPOSED[best.semitones]]
        agreement = top_voice_agreement(ours, other.steps, best_path(self._scores(other, best)))
        return replace(best, loop_only=agreement < best.repetition - _LOOP)

    def locate(self, other: "Performance", match: Match) -> Passage | None:
        """The best single passage of a `match` with that track; None if nothing matched."""
        if not match.strength:
            return None
        scores = self._scores(other, match)
        rows, columns = best_path(scores).T
        along = scores[rows, columns]
        excess = along - np.linspace(0, _FAINT_END * along[-1], len(along))
        last = int(excess.argmax())
        first = int(excess[: last + 1].argmin())
        return Passage(
            _seconds(rows[first], rows[last], _stride(match.tempo)),
            _seconds(columns[first], columns[last], STRIDE),
        )

    def _scores(self, other: "Performance", match: Match) -> Floats:
        return self._align(other, match.semitones, match.tempo, _NO_FADING).scores

    def _align(
        self, other: "Performance", semitones: int, tempo: int, memory: np.float32
    ) -> Alignment:
        return align(self.query_steps(tempo) @ other.steps.T[TRANSPOSED[-semitones]], memory)


def _stride(tempo: int) -> float:
    return float(STRIDE * _TEMPO_RATIO**tempo)


def _seconds(first: int, last: int, stride: float) -> tuple[float, float]:
    """The time that these cells span."""
    step = stride * FRAME_SECONDS
    return float(first * step), float((last + CELL_STEPS) * step)
