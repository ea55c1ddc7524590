import bz2

import numpy as np
import pytest

from indexer.features.summary import chroma_summary
from indexer.similarity.contour import compression_distances
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.mix import Outro
from indexer.similarity.overall import Harmonies, likeness, shared_traits
from indexer.similarity.profile import dissimilarity
from indexer.similarity.wording import interval
from indexer.theory.notation import parse_key
from indexer.theory.spiral import center_of_effect
from tests.similarity.chroma import play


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


def test_mix_prefers_a_matching_tempo_then_an_unknown_one_then_confidence():
    best_first = [
        ("8A", 0.9, 100),
        ("8A", 0.9, 51),
        ("8A", 0.9, 208),
        ("9A", 0.3, 106),
        ("8A", 1.0, 0),
        ("8A", 0.5, 0),
        ("8A", 1.0, 107),
    ]
    assert (np.diff(mix_scores(Outro(parse_key("8A"), 0.9, 100, 0.06), *best_first)) < 0).all()


@pytest.mark.parametrize(
    ("key", "bpm", "reason"),
    [
        ("9A", 0, "8A to 9A, a fifth up"),
        ("7A", 126, "8A to 7A, a fifth down; 124 to 126 BPM"),
        ("8B", 62.5, "8A to 8B, the relative major; 124 to 62.5 BPM in half time"),
        ("8A", 90, "8A to 8A, the same key; 124 to 90 BPM, too far to match"),
    ],
)
def test_mix_names_the_move(key, bpm, reason):
    assert Outro(parse_key("8A"), 1, 124, 0.06).reason(parse_key(key), bpm) == reason


def harmonies(*tracks):
    """Each track is a key, and its triads as if the tonic were C."""
    keys = [parse_key(key) for key, _ in tracks]
    frames = [play(t * 8, semitones=k.tonic) for k, (_, t) in zip(keys, tracks, strict=True)]
    return Harmonies(
        np.array([key.index for key in keys]),
        np.array([*map(chroma_summary, frames)]),
        read_descriptors([*map(describe, frames)]).changes,
    )


MIXOLYDIAN, POP = [0, 10, 5, 0, 10], [0, 7, 21, 5]


def test_overall_weighs_key_and_chords_and_can_ignore_the_key():
    query = harmonies(("D", MIXOLYDIAN))
    others = harmonies(("D", MIXOLYDIAN), ("A", MIXOLYDIAN), ("Eb", MIXOLYDIAN), ("Eb", POP))
    assert (np.diff(likeness(query, others, ignore_key=False)) < 0).all()
    *moved, different = likeness(query, others, ignore_key=True)
    assert moved == pytest.approx([1, 1, 1], abs=0.02)
    assert different < 0.6


def test_overall_says_what_is_shared():
    query, other = harmonies(("D", MIXOLYDIAN)), harmonies(("A", [0, 10]))
    assert shared_traits(query, other, ignore_key=False) == (
        "a fifth up; both Mixolydian; both move I-bVII"
    )
    assert shared_traits(query, harmonies(("F#m", [12, 8])), ignore_key=True) == "little in common"


def test_a_transposition_is_named_by_the_shorter_way():
    assert [interval(n) for n in (0, 2, 6, 7, 11)] == [
        *("at the same pitch", "a tone up", "a tritone away", "a fourth down", "a semitone down")
    ]
