"""What the chord model says of a track."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate
from indexer.detection.progression import main_progression
from indexer.detection.scale import scales_by_key
from indexer.features.spectrum import FRAME_SECONDS
from indexer.theory.chords import Chord
from indexer.theory.keys import Key
from indexer.theory.numerals import roman_numeral
from indexer.theory.scales import Scale


@dataclass(frozen=True, slots=True, eq=False)
class Harmony:
    """A track's chords, loop and scales. They suit any key, so a correction needs no analysis."""

    chords: ChordSequence
    loop: tuple[Chord, ...]
    """The triads of the main progression; empty if there is none."""
    scales: tuple[Scale | None, ...]
    """The scale, if the track is taken to be in each of `KEYS`."""

    def progression(self, key: Key | None) -> tuple[str, ...] | None:
        """The main progression in Roman numerals."""
        if key is None or not self.loop:
            return None
        return tuple(roman_numeral(chord, key) for chord in self.loop)

    def scale(self, key: Key | None) -> Scale | None:
        return self.scales[key.index] if key else None


def summarise_harmony(
    chords: ChordSequence, frames: NDArray[np.uint8], estimate: KeyEstimate
) -> Harmony:
    """The progression and the scale are those of the sections in the track's own key."""
    kept = np.asarray(frames.any(axis=1))
    starts = [round(section.start / FRAME_SECONDS) for section in estimate.sections]
    for section, start, end in zip(estimate.sections, starts, [*starts[1:], None], strict=False):
        kept[start:end] &= section.key == estimate.key
    played = chords.by_frame(len(frames))[kept]
    loop = main_progression(played, estimate.key)
    return Harmony(chords, loop, scales_by_key(played, frames[kept]))
