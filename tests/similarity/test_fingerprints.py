from functools import cache
from itertools import combinations

import numpy as np
import pytest

from indexer.cli.demo.composer import compose
from indexer.features.chroma import ChromaExtractor
from indexer.features.spectrum import SAMPLE_RATE
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.fingerprints import Fingerprint, possible_copies, same_recording
from indexer.theory.notation import parse_key
from tests.similarity.chroma import play, progression


@cache
def performance(key="G major", seed=1, bpm=120):
    return compose(parse_key(key), seed=seed, bpm=bpm, bars=10, rate=SAMPLE_RATE)


def fingerprint(samples):
    extractor = ChromaExtractor()
    extractor.feed(samples)
    return Fingerprint(extractor.finish().frames)


@cache
def original():
    return fingerprint(performance())


@pytest.mark.parametrize("delay", [0, 500, 1024, 30_000, -3000])
def test_a_quieter_copy_is_one_at_any_offset(delay):
    samples = performance()
    copy = 0.2 * np.pad(samples, (max(delay, 0), 9000))[max(-delay, 0) :]
    assert same_recording(original(), fingerprint(copy))


@pytest.mark.parametrize("change", [{"bpm": 121}, {"bpm": 110}, {"key": "A major"}, {"seed": 2}])
def test_another_performance_is_not_a_copy(change):
    assert not same_recording(original(), fingerprint(performance(**change)))


def test_an_edit_and_an_overdub_are_not_copies():
    samples = performance()
    assert not same_recording(original(), fingerprint(samples[: len(samples) // 2]))
    assert not same_recording(original(), fingerprint(samples + 0.5 * performance(seed=2)))


def test_silence_is_no_recording():
    silence = Fingerprint(np.zeros((200, 24), np.uint8))
    assert not same_recording(silence, silence)


def test_possible_copies_are_the_pairs_of_one_piece_near_in_length_and_mean():
    rng = np.random.default_rng(0)
    seeds = rng.integers(20, size=300)
    tracks = [play(progression(seed, rng.integers(60, 100))) for seed in seeds]
    descriptors = read_descriptors([*map(describe, tracks)])
    expected = [
        (i, j)
        for i, j in combinations(range(len(tracks)), 2)
        if seeds[i] == seeds[j]
        and abs(len(tracks[i]) - len(tracks[j])) <= 32
        and np.linalg.norm(descriptors.means[i] - descriptors.means[j]) <= 0.13
    ]
    assert len(expected) > 50
    assert sorted(tuple(sorted(pair)) for pair in possible_copies(descriptors)) == expected


def test_the_same_chords_in_another_order_are_no_possible_copy():
    song = play(progression(0, 150))
    assert not [*possible_copies(read_descriptors([describe(song), describe(song[::-1])]))]
