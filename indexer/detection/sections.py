"""Where the key changes.

Twelve seconds of a song in C often sound like G or A minor. So the passages' keys are decoded
together (Viterbi), with a price on every change and a bias towards the key of the whole.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from indexer.detection.estimate import Section
from indexer.detection.network import PASSAGE, PASSAGE_HOP, STEP
from indexer.detection.viterbi import best_path
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.theory.keys import KEYS, Key

# The bonus and the cost are in nats. Chosen on Billboard's training songs, whole and spliced.
_SMOOTHING = 0.02  # added to each chance, so that no one passage can rule a key out
_HOME_BONUS = 0.3
_NEIGHBOURS_SHARE = 0.1  # of the chances of its closest keys, which also count for the home key
_CHANGE_COST = 3.0  # times the log of the number of passages: a long track has more false leads


def find_sections(passages: Floats, home: Key, positions: NDArray[np.intp]) -> tuple[Section, ...]:
    """Sections, from each passage's key probabilities, shape (n, 24).

    `home` is the key of the whole track. The passages were cut from the sounding frames alone, and
    `positions` gives each such frame's place in the track.
    """
    evidence = np.log(passages + _SMOOTHING)
    neighbours = [key.index for key in (*home.compatible[1:], home.parallel)]
    at_home = passages[:, home.index] + _NEIGHBOURS_SHARE * passages[:, neighbours].sum(axis=1)
    evidence[:, home.index] = np.log(at_home + _SMOOTHING) + _HOME_BONUS
    runs = [(key, len(list(run))) for key, run in groupby(_keys_from(evidence))]
    if len(runs) < 2:
        return (Section(0.0, home),)
    sections, passed = [], 0
    for key, length in runs:
        # Halfway between the centres of the last passage before the change and the first after.
        frame = STEP * (passed * PASSAGE_HOP + (PASSAGE - PASSAGE_HOP) // 2)
        start = round(float(positions[frame]) * FRAME_SECONDS, 1) if passed else 0.0
        # The median passes over the passages that reach across a change.
        usual = np.median(passages[passed : passed + length], axis=0) + np.float32(1e-9)
        sections.append(Section(start, KEYS[key], usual / usual.sum()))
        passed += length
    return tuple(sections)


def share_in(key: Key, passages: Floats) -> float:
    """The share of the passages in which a key holds. A clip that is too short for any has one key.

    No key is favoured here. The bias to the home key would take in a mix's songs in related keys.
    """
    keys = _keys_from(np.log(passages + _SMOOTHING))
    return keys.count(key.index) / len(keys) if keys else 1


def _keys_from(evidence: Floats) -> list[int]:
    return best_path(evidence, _CHANGE_COST * np.log(len(evidence) + 1))
