"""How alike two tracks sound, and the words for what they share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from indexer.detection.sound import QUALITIES
from indexer.records.track import ENERGIES

Sounds = NDArray[np.void]
"""Of the type `SOUND_RECORD`."""

_BLOCK = 8192  # tracks that are turned into floats at a time

# For each of `QUALITIES`: the word for little of it, the word for much, and its own name.
_WORDS = {
    "brightness": ("dark", "bright", "brightness"),
    "bass": ("light in the bass", "bass-heavy", "weight of bass"),
    "beat": ("loose in rhythm", "beat-driven", "strength of beat"),
    "sustain": ("choppy", "sustained", "length of notes"),
    "clarity": ("gritty", "pure in tone", "purity of tone"),
}
_ENERGY_WORDS = ("calm", "energetic", "energy")
_MARKED = 20  # percentiles from the median; the top and the bottom 30% of tracks stand out
_ALIKE = 15  # the most percentiles by which two tracks may differ and be called alike
_MOST_NAMED = 2


def sound_similarity(query: Sounds, others: Sounds) -> NDArray[np.float64]:
    """The cosine between one track's point and each other's. It is NaN where a sound is unknown."""
    ours = query["point"][0].astype(np.float32)
    cosines = np.empty(len(others))
    for first in range(0, len(others), _BLOCK):
        theirs = others["point"][first : first + _BLOCK].astype(np.float32)
        lengths = np.sqrt(np.einsum("td,td->t", theirs, theirs) * (ours @ ours))
        with np.errstate(invalid="ignore"):
            cosines[first : first + _BLOCK] = theirs @ ours / lengths
    return cosines.clip(-1, 1)


def marked_qualities(ours: np.void, theirs: np.void) -> list[str]:
    """As in ["both bright and beat-driven"]. It is empty if they share nothing that stands out."""
    shared = [
        (min(abs(a), abs(b)), words[a > 0]) for words, a, b in _qualities(ours, theirs) if a * b > 0
    ]
    named = [word for mark, word in sorted(shared, reverse=True) if mark >= _MARKED]
    return [f"both {' and '.join(named[:_MOST_NAMED])}"] if named else []


def nearest_qualities(ours: np.void, theirs: np.void) -> list[str]:
    """As in ["alike in brightness"], for two tracks that share nothing that stands out."""
    gaps = sorted((abs(a - b), words[2]) for words, a, b in _qualities(ours, theirs))
    named = [name for gap, name in gaps if gap <= _ALIKE]
    return [f"alike in {' and '.join(named[:_MOST_NAMED])}"] if named else []


def _qualities(ours: np.void, theirs: np.void) -> Iterator[tuple[tuple[str, ...], float, float]]:
    """The words for each quality, and how many percentiles each track lies above the median."""
    if not (ours["energy"] and theirs["energy"]):
        return
    for name, a, b in zip(QUALITIES, ours["qualities"], theirs["qualities"], strict=True):
        yield _WORDS[name], float(a) - 50, float(b) - 50
    middle, step = (ENERGIES[0] + ENERGIES[-1]) / 2, 100 / len(ENERGIES)
    a, b = (step * (float(each["energy"]) - middle) for each in (ours, theirs))
    yield _ENERGY_WORDS, a, b
