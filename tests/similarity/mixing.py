"""Made-up tracks for the tests of sets."""

from dataclasses import replace

import numpy as np

from indexer.similarity.transitions import NO_KEY, MixPoints, key_chances
from indexer.theory.notation import parse_key


def points(opening, closing, tempos, confidences=1, **others):
    """Tracks that all sound alike. What a key's confidence leaves, all the others share."""
    opening, closing, count = np.array(opening), np.array(closing), len(tempos)
    confidences = np.ones(count, np.float32) * confidences
    chances = (key_chances(np.zeros((count, 24)), each, confidences) for each in (opening, closing))
    sounds, energies = np.ones((count, 1), np.float32), np.full(count, 5)
    tracks = MixPoints(
        opening, opening, closing, *chances, np.array(tempos, float), sounds, energies
    )
    return replace(tracks, **others)


def tracks_of(*described, **others):
    """From each one's key, or None, and its tempo."""
    keys = [parse_key(key).index if key else NO_KEY for key, _ in described]
    return points(keys, keys, [tempo for _, tempo in described], **others)


def along(table, order):
    return table[order[:-1], order[1:]]
