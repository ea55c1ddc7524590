"""Dela Torre and Promentilla's key signature, by elimination on note counts."""

import numpy as np
from numpy.typing import NDArray

from indexer.theory.keys import FIFTH, KEYS, MAJOR_SCALE, Key


def surviving_signatures(counts: NDArray[np.integer]) -> list[int]:
    """The signatures (as major tonics) that are left once the notes are taken, commonest first.

    Each note eliminates the candidates that lack it, unless all do. That is the paper's "keep
    those that match most of the top n notes", since the survivors agree on the earlier ones.
    Equal counts are taken in order from C, and a note that never sounds eliminates nothing.
    """
    candidates = list(range(12))
    for note in sorted(np.flatnonzero(counts), key=lambda note: -int(counts[note])):
        holders = [tonic for tonic in candidates if (note - tonic) % 12 in MAJOR_SCALE]
        candidates = holders or candidates
    return candidates


def keys_by_notes(counts: NDArray[np.integer]) -> list[Key]:
    """The keys of the surviving signatures, best first.

    The paper stops at the signature. We settle the mode, and any tie, by the counts of each
    key's tonic triad, with the tonic counted twice.
    """

    def support(key: Key) -> int:
        triad = (0, 0, 3 if key.is_minor else 4, FIFTH)
        return sum(int(counts[(key.tonic + step) % 12]) for step in triad)

    signatures = surviving_signatures(counts)
    return sorted((key for key in KEYS if key.signature in signatures), key=support, reverse=True)
