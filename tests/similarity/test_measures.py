import bz2

import numpy as np
import pytest

from indexer.similarity.contour import compression_distances
from indexer.similarity.mix import Outro
from indexer.similarity.profile import dissimilarity
from indexer.similarity.wording import interval
from indexer.theory.notation import parse_key
from indexer.theory.spiral import center_of_effect


def test_profile_is_the_papers_equation():
    summaries = np.random.default_rng(0).dirichlet([2] * 12, 7).astype(np.float32)
    centers = center_of_effect(summaries)
    found = dissimilarity(summaries[:3], centers[:3], summaries, centers)
    for (i, j), value in np.ndenumerate(found):
        p, q = summaries[i], summaries[j]
        divergence = np.sum(p * np.log(p / q)) + np.sum(q * np.log(q / p))
        distance = np.linalg.norm(centers[i] - centers[j])
        assert value == pytest.approx(0.2 * 0.25 * distance + 0.8 * divergence, abs=1e-5)


def test_profile_is_finite_when_a_note_never_sounds():
    notes = np.eye(12, dtype=np.float32)
    assert np.isfinite(dissimilarity(*[notes, center_of_effect(notes)] * 2)).all()


def test_contour_distance_is_the_papers_equation():
    rng = np.random.default_rng(0)
    ours, stranger = ("".join(rng.choice([*"abcdefghijkl"], size)) for size in (900, 600))
    near, far = compression_distances(ours, [ours[100:], stranger])
    sizes = [len(bz2.compress(text.encode())) for text in (ours + stranger, stranger, ours)]
    assert far == pytest.approx((sizes[0] - sizes[1]) / sizes[2])
    assert near < 0.6 < far


def mix_scores(outro, *tracks):
    keys, confidences, bpms = zip(*tracks, strict=True)
    indices = np.array([parse_key(key).index for key in keys])
    return outro.scores(indices, np.float32(confidences), np.float64(bpms))


def test_only_neighbours_on_the_wheel_mix():
    codes = [f"{number}{letter}" for number in range(1, 13) for letter in "AB"]
    scores = mix_scores(Outro(parse_key("12A"), 1, None, 0.06), *((code, 1, 0) for code in codes))
    mixing = {code: score for code, score in zip(codes, scores, strict=True) if score > 0}
    assert mixing["12A"] > mixing["12B"] > mixing["1A"] == mixing["11A"]
    assert len(mixing) == 4


def test_mix_prefers_a_matching_tempo_then_a_near_miss_then_an_unknown_tempo():
    best_first = [
        ("8A", 0.9, 100),
        ("8A", 0.9, 51),
        ("8A", 0.9, 208),
        ("9A", 0.3, 106),
        ("8A", 1.0, 107),
        ("8A", 1.0, 111),
        ("9A", 0.1, 89),
        ("8A", 1.0, 0),
        ("8A", 0.5, 0),
        ("8A", 1.0, 113),
        ("8A", 1.0, 140),
    ]
    assert (np.diff(mix_scores(Outro(parse_key("8A"), 0.9, 100, 0.06), *best_first)) < 0).all()


@pytest.mark.parametrize(
    ("key", "bpm", "reason"),
    [
        ("9A", 0, "8A to 9A, a fifth up"),
        ("7A", 126, "8A to 7A, a fifth down; 124 to 126 BPM"),
        ("8B", 62.5, "8A to 8B, the relative major; 124 to 62.5 BPM in half time"),
        ("8A", 62.04, "8A to 8A, the same key; 124 to 62 BPM in half time"),
        ("8A", 134, "8A to 8A, the same key; 124 to 134 BPM, a stretch of 8%"),
        ("8A", 90, "8A to 8A, the same key; 124 to 90 BPM, too far to match"),
    ],
)
def test_mix_names_the_move(key, bpm, reason):
    keys = parse_key("8A"), parse_key(key)
    assert Outro(keys[0], 1, 124, 0.06).reason(keys[1], bpm, keys) == reason


def test_a_transposition_is_named_by_the_shorter_way():
    assert [interval(n) for n in (0, 2, 6, 7, 11)] == [
        *("at the same pitch", "a tone up", "a tritone away", "a fourth down", "a semitone down")
    ]
