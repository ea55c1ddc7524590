"""Lerdahl's regional distances between keys, from Table 2 of İzmirli (2005)."""

import numpy as np

from indexer.theory.keys import KEYS, Key

# From a major key to the key whose tonic lies 0 to 11 semitones above.
_TO_MAJOR = (0, 23, 14, 14, 16, 7, 30, 7, 16, 14, 14, 23)
_TO_MINOR = (7, 23, 10, 21, 9, 14, 21, 14, 23, 7, 21, 16)


def regional_distance(a: Key, b: Key) -> int:
    """The table has the major rows only.

    Minor to major follows by symmetry. Minor to minor equals major to major, since the chart of
    regions maps onto itself when the modes are swapped and intervals inverted.
    """
    if a.is_minor:
        a, b = b, a
    table = _TO_MAJOR if a.mode == b.mode else _TO_MINOR
    return table[(b.tonic - a.tonic) % 12]


REGIONAL_DISTANCES = np.array([[regional_distance(a, b) for b in KEYS] for a in KEYS], np.uint8)
