"""How `overall` ranks a library whose sound has not been measured yet: by key and chords alone.

It serves between an upgrade from schema 11 or older and the next scan. The weights were not fitted.
"""

import numpy as np

from indexer.detection.chord_table import NO_TRIAD
from indexer.features.spectrum import Floats
from indexer.similarity.harmony import RAISED, Harmonies, same_loop, same_scale
from indexer.similarity.overall import Scores, key_fits
from indexer.theory.keys import KEYS

_KEY, _COLOUR, _TRIADS, _CHANGES, _SCALE, _LOOP = 0.25, 0.1, 0.2, 0.35, 0.05, 0.05
CLOSE_WITHOUT_SOUND = 0.4


def similarity_without_sound(query: Harmonies, others: Harmonies, *, ignore_key: bool) -> Scores:
    """From 0 to 1, between one track and each of the others."""
    lowered = RAISED[query.tonics[0] - np.arange(12)]  # row t: from tonic t to the query's

    def tonic_to_tonic(ours: Floats, theirs: Floats) -> Floats:
        moved = ours[0, lowered[:, : ours.shape[1]]]
        return np.asarray(np.einsum("tx,tx->t", moved.take(others.tonics, 0), theirs).clip(0, 1))

    ours = np.bincount(query.changes[0], query.weights[0], 24 * 24).astype(np.float32)
    changes = np.einsum("tc,tc->t", ours.take(others.changes), others.weights).clip(max=1)
    # A drone has no changes, and a beat may have no chords. What the query has then counts more.
    parts = (
        (_COLOUR, tonic_to_tonic(_colours(query), _colours(others))),
        (_TRIADS * query.triads.any(), tonic_to_tonic(query.triads, others.triads)),
        (_CHANGES * ours.any(), changes),
        (_SCALE * query.scales.any(), same_scale(query, others)),
        (_LOOP * (query.chords["loop"] != NO_TRIAD).any(), same_loop(query, others)),
    )
    harmony = sum(weight * part for weight, part in parts) / sum(weight for weight, _ in parts)
    if ignore_key:
        return np.asarray(harmony, np.float64)
    return np.asarray((1 - _KEY) * harmony + _KEY * key_fits(KEYS[query.keys[0]], others.keys))


def _colours(tracks: Harmonies) -> Floats:
    """Shape (n, 12): the loudness of each note, centred and of unit length."""
    loudness = np.sqrt(tracks.summaries)
    loudness -= np.einsum("tp->t", loudness)[:, None] / 12
    lengths = np.sqrt(np.einsum("tp,tp->t", loudness, loudness) + 1e-9)
    return np.asarray(loudness / lengths[:, None])
