from dataclasses import replace

import numpy as np
import pytest

from indexer.similarity.transitions import (
    key_chances,
    tempo_reason,
    transition_reason,
    transitions_of,
)
from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key
from tests.similarity.mixing import points, tracks_of


def test_a_transition_clashes_exactly_where_the_wheel_or_the_tolerance_says():
    every = np.arange(24)
    found = transitions_of(points(every, every, np.full(24, 120)), 0.06)
    assert found.clashes.tolist() == [[b not in a.compatible for b in KEYS] for a in KEYS]
    assert (found.chances == ~found.clashes).all()
    tempos = (100, 106, 106.1, 94, 93.9, 212, 47, 150, 400, 0)
    found = transitions_of(tracks_of(("8A", 100), *(("9A", tempo) for tempo in tempos)), 0.06)
    bad = [tempo for tempo, clash in zip(tempos, found.clashes[0, 1:], strict=True) if clash]
    assert bad == [106.1, 93.9, 150, 400]


def test_the_chance_is_how_often_keys_drawn_from_the_probabilities_fit():
    rng = np.random.default_rng(0)
    chances = rng.dirichlet([0.1] * 24, 4)
    tracks = replace(points([0] * 4, [0] * 4, [120] * 4), opening_chances=chances)
    found = transitions_of(replace(tracks, closing_chances=chances[::-1]), 0.06).chances
    drawn = [[KEYS[key] for key in rng.choice(24, 3000, p=each)] for each in chances]
    for row, ours in enumerate(drawn[::-1]):
        for column, theirs in enumerate(drawn):
            fitting = [b in a.compatible for a, b in zip(ours, theirs[::-1], strict=True)]
            assert found[row, column] == pytest.approx(np.mean(fitting), abs=0.03)


def test_no_key_is_a_gamble_and_a_weak_one_is_doubtful():
    described = ("8A", 120), (None, 120), ("8A", 120), ("8A", 120), ("9A", 120)
    found = transitions_of(tracks_of(*described, confidences=[1, 0, 0.17, 0.8, 0.8]), 0.06)
    assert found.chances[0, 1] == pytest.approx(4 / 24)
    assert found.doubtful[0].tolist() == [False, True, True, False, False]
    assert not found.doubtful[3, 4]
    assert not found.clashes.any()
    assert found.scores[0, 1] < found.scores[0, 2] < found.scores[0, 3] < found.scores[0, 0] == 1


def test_a_raised_confidence_leaves_the_other_keys_their_proportions():
    model = np.zeros((1, 24), np.float32)
    model[0, :3] = 0.6, 0.3, 0.1
    assert key_chances(model, np.array([0]), np.array([0.9]))[0, :3] == pytest.approx(
        [0.9, 0.075, 0.025]
    )
    assert key_chances(model, np.array([5]), np.array([1]))[0].tolist() == np.eye(24)[5].tolist()


@pytest.mark.parametrize(
    ("following", "reason"),
    [
        (("9A", 126), "8A to 9A, a fifth up; 124 to 126 BPM"),
        (("8B", 62.5), "8A to 8B, the relative major; 124 to 62.5 BPM in half time"),
        (("10A", 0), "key clash: 8A to 10A, a whole tone up; no tempo to match"),
        (("2A", 150), "key and tempo clash: 8A to 2A, far apart; 124 to 150 BPM, 21% apart"),
        ((None, 124), "no key to match; 124 to 124 BPM"),
    ],
)
def test_reasons(following, reason):
    assert transition_reason(tracks_of(("8A", 124), following), 0, 1, 0.06) == reason


def test_a_reason_names_ends_that_are_not_the_tracks_keys_and_a_jolt_in_sound():
    tracks = tracks_of(
        ("9A", 0),
        ("10A", 0),
        keys=np.array([parse_key("7A").index, parse_key("3B").index]),
        sounds=np.array([[1], [-1]]),
        energies=np.array([2, 9]),
    )
    assert transition_reason(tracks, 0, 1, 0.06) == (
        "9A to 10A, a fifth up (the first ends in 9A, and the second opens in 10A); "
        "no tempo to match; a different sound; energy 2 to 9"
    )


def test_a_reason_rounds_a_tempo_as_the_tables_do():
    assert tempo_reason(np.float64(127.65), 128) == "127.7 to 128 BPM"
