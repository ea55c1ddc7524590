"""What a DJ can play next: a neighbour on the Camelot wheel, at a tempo that can be matched."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.transitions import TIMES, is_within, key_reason, tempo_reason
from indexer.theory.keys import Key

# In the order of `Key.compatible`. A relative key has all seven notes in common, a fifth six.
_FITS = (1.0, 0.8, 0.8, 0.9)
# A tempo at the edge of the tolerance costs a tenth of the harmonic score. This was not fitted.
_TEMPO_GAP_COST = 1 / 9
_NEAR_MISS = 2  # times the tolerance


@dataclass(frozen=True, slots=True)
class Outro:
    """The end of the track that is playing. A `tolerance` of 0.06 lets tempos differ by 6%."""

    key: Key
    confidence: float
    bpm: float | None
    tolerance: float

    def scores(
        self, keys: NDArray[np.intp], confidences: NDArray[np.float32], bpms: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """From 0 to 1 for tracks that open in `keys`; NaN where the key clashes.

        If our tempo is known, a tempo that matches scores in the top third. A near miss has the
        upper half of the middle third, and an unknown tempo (0) the lower. The rest are too far.
        """
        fits = np.full(24, np.nan)
        fits[[key.index for key in self.key.compatible]] = _FITS
        harmonic: NDArray[np.float64] = fits[keys] * np.sqrt(self.confidence * confidences)
        if not self.bpm:
            return harmonic
        gaps = self._gaps(bpms)
        harmonic /= 1 + _TEMPO_GAP_COST * np.nan_to_num(gaps) / (self.tolerance or 1)
        kinds = [is_within(gaps, self.tolerance), self.too_far(bpms), bpms > 0]
        thirds = np.select(kinds, [2 + harmonic, harmonic, 1.5 + harmonic / 2], 1 + harmonic / 2)
        return np.asarray(thirds / 3)

    def too_far(self, bpms: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Which tempos are known to miss ours by more than a near miss."""
        gaps = self._gaps(bpms)
        return np.asarray(~np.isnan(gaps) & ~is_within(gaps, _NEAR_MISS * self.tolerance))

    def _gaps(self, bpms: NDArray[np.float64]) -> NDArray[np.float64]:
        """The relative gap to our tempo, its half or its double. NaN where a tempo is unknown."""
        ratios = np.where(bpms > 0, bpms, np.nan) / (self.bpm or np.nan)
        return np.asarray(np.min([np.abs(ratios / time - 1) for time in TIMES], axis=0))

    def reason(self, key: Key, bpm: float, own_keys: tuple[Key, Key]) -> str:
        """As in "8A to 9A, a fifth up; 124 to 126 BPM". `own_keys` are of the whole tracks."""
        move = key_reason(self.key, key, *own_keys)
        if not self.bpm or not bpm:
            return move
        gap, time = min((abs(bpm / (time * self.bpm) - 1), time) for time in TIMES)
        remark = TIMES[time]
        if self.too_far(np.array(bpm)):
            remark = ", too far to match"
        elif not is_within(np.array(gap), self.tolerance):
            remark += f", a stretch of {gap:.0%}"
        return f"{move}; {tempo_reason(self.bpm, bpm)}{remark}"
