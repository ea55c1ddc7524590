import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.cli.demo.composer import compose
from indexer.detection.notes import keys_by_notes, surviving_signatures
from indexer.detection.template import HOP_SECONDS, keys_by_template, tonal_sequence
from indexer.features.chroma import ChromaExtractor
from indexer.theory.keys import KEYS, MAJOR_SCALE


def frames_of(*keys):
    extractor = ChromaExtractor()
    for key in keys:
        extractor.feed(compose(key, seed=3, bpm=120, bars=5, rate=11_025))
    return extractor.finish().frames


@pytest.mark.parametrize("key", KEYS[::5], ids=str)
def test_templates_find_the_key_of_a_plain_piece(key):
    assert keys_by_template(frames_of(key))[0] == key


def test_the_tonal_sequence_follows_a_change_of_key():
    sequence = tonal_sequence(frames_of(KEYS[0], KEYS[6]))
    assert len(sequence) == pytest.approx(20 / HOP_SECONDS, abs=1.5)
    first, second = np.array_split(sequence, 2)
    assert (np.bincount(first).argmax(), np.bincount(second).argmax()) == (0, 6)


def test_silence_has_no_tonal_sequence():
    assert len(tonal_sequence(np.zeros((50, 24), np.uint8))) == 0


@given(st.permutations(range(1, 13)))
def test_elimination_is_the_papers_top_n_matching(counts):
    order = sorted(range(12), key=lambda note: -counts[note])
    candidates = list(range(12))
    for n in range(1, 13):
        matches = [sum((note - s) % 12 in MAJOR_SCALE for note in order[:n]) for s in candidates]
        candidates = [s for s, m in zip(candidates, matches, strict=True) if m == max(matches)]
    assert surviving_signatures(np.array(counts)) == candidates


@pytest.mark.parametrize(
    ("counts", "key"),
    [
        ([9, 0, 3, 0, 6, 2, 0, 7, 0, 2, 0, 1], "C major"),
        ([5, 0, 3, 0, 6, 2, 0, 2, 0, 9, 0, 1], "A minor"),
        ([0, 0, 9, 0, 0, 0, 4, 0, 0, 5, 0, 0], "D major"),  # three signatures hold this triad
    ],
)
def test_the_tonic_triad_settles_mode_and_ties(counts, key):
    assert str(keys_by_notes(np.array(counts))[0]) == key
