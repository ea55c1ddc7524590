"""What a DJ can play next: a neighbour on the Camelot wheel, at a tempo that can be matched."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.transitions import is_within
from indexer.theory.keys import Key
from indexer.theory.notation import Notation, format_key

# In the order of `Key.compatible`. A relative key has all seven notes in common, a fifth six.
_FITS = (1.0, 0.8, 0.8, 0.9)
_TEMPO_GAP_COST = 0.1  # of the harmonic score, at the edge of the tolerance; not fitted
_TIMES = {0.5: " in half time", 1.0: "", 2.0: " in double time"}


@dataclass(frozen=True, slots=True)
class Outro:
    """The track that is playing, and how far another's tempo may be from its own, as a share."""

    key: Key
    confidence: float
    bpm: float | None
    tolerance: float

    def scores(
        self, keys: NDArray[np.intp], confidences: NDArray[np.float32], bpms: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """From 0 to 1 for tracks that open in `keys`; NaN where the key clashes.

        If our tempo is known, a tempo that matches scores in the top third, an unknown one (0) in
        the middle third, and one that does not match in the lowest.
        """
        fits = np.full(24, np.nan)
        fits[[key.index for key in self.key.compatible]] = _FITS
        harmonic: NDArray[np.float64] = fits[keys] * np.sqrt(self.confidence * confidences)
        if not self.bpm:
            return harmonic
        each = np.array([np.abs(bpms / (time * self.bpm) - 1) for time in _TIMES], np.float64)
        gaps = each.min(axis=0)
        matched = (bpms > 0) & is_within(gaps, self.tolerance)
        harmonic[matched] *= 1 - _TEMPO_GAP_COST * gaps[matched] / (self.tolerance or 1)
        return np.asarray((harmonic + np.select([matched, bpms > 0], [2, 0], 1)) / 3)

    def reason(self, key: Key, bpm: float) -> str:
        """As in "8A to 9A, a fifth up; 124 to 126 BPM"."""
        moves = ("the same key", "a fifth up", "a fifth down", f"the relative {key.mode}")
        ours, theirs = (format_key(each, Notation.CAMELOT) for each in (self.key, key))
        move = f"{ours} to {theirs}, {moves[self.key.compatible.index(key)]}"
        if not self.bpm or not bpm:
            return move
        gap, time = min((abs(bpm / (time * self.bpm) - 1), time) for time in _TIMES)
        remark = _TIMES[time] if is_within(np.array(gap), self.tolerance) else ", too far to match"
        return f"{move}; {self.bpm:.4g} to {bpm:.4g} BPM{remark}"
