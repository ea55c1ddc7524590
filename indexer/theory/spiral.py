"""Chew's spiral array, and the center of effect as Liu et al. (2008) weight it."""

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import FIFTH

# With a radius of 1, Chew's rise for each fifth puts a major third as near as a fifth.
RISE = np.sqrt(2 / 15)

# The spiral is endless, but chroma cannot tell F# from Gb. We keep the twelve fifths from Db to F#,
# which are centred on C major and spell the commonest keys without a break.
_LOWEST_FIFTH = -5
_FIFTHS = (np.arange(12) * FIFTH - _LOWEST_FIFTH) % 12 + _LOWEST_FIFTH
POSITIONS = np.column_stack(
    [np.sin(_FIFTHS * np.pi / 2), np.cos(_FIFTHS * np.pi / 2), _FIFTHS * RISE]
).astype(np.float32)


def center_of_effect(distribution: NDArray[np.float32]) -> NDArray[np.float32]:
    """The mean position (..., 3) of pitch classes under weights (..., 12) that sum to 1."""
    return distribution @ POSITIONS
