import numpy as np
import pytest

from indexer.detection.sound import QUALITIES, SOUND_RECORD
from indexer.similarity.overall import fitted_blend
from indexer.similarity.sound import marked_qualities, nearest_qualities, sound_similarity


def score(cosine, harmony, key):
    return fitted_blend().scores(np.array([cosine]), np.array([harmony]), np.array([key]))[0]


def sound(point=(1,), energy=5, **qualities):
    record = np.zeros(1, SOUND_RECORD)
    record["point"][0, : len(point)] = point
    record["qualities"] = [qualities.get(name, 50) for name in QUALITIES]
    record["energy"] = energy
    return record


def test_among_tracks_that_sound_alike_the_harmony_decides():
    assert score(0.7, 0.5, 0) > score(0.95, 0.35, 0)
    assert score(0.7, 0.35, 0) > score(-0.2, 0.5, 0)


def test_the_key_helps_and_does_not_lead():
    assert score(0.5, 0.4, 0) < score(0.5, 0.4, 1) < score(0.5, 0.6, 0)
    assert score(-0.2, 0.4, 1) < score(0.5, 0.4, 0)


def test_scores_run_from_0_to_1_whatever_is_unknown():
    assert (score(-1, 0, 0), score(1, 1, 1)) == pytest.approx((0, 1), abs=0.03)
    assert score(-1, 0, 0) < score(np.nan, np.nan, np.nan) < fitted_blend().close_overall


def test_only_the_direction_of_a_sound_counts():
    others = [sound((100, 100)), sound((127, 0)), sound((-3, -3)), np.zeros(1, SOUND_RECORD)]
    found = sound_similarity(sound((5, 5)), np.concatenate(others))
    assert found == pytest.approx([1, 0.5**0.5, -1, np.nan], nan_ok=True)


def test_a_quality_is_named_only_if_it_stands_out_in_both():
    ours = sound(brightness=95, bass=10, beat=80, sustain=75, energy=9)[0]
    assert marked_qualities(ours, sound(brightness=90, bass=90, beat=72, sustain=60)[0]) == [
        "both bright and beat-driven"
    ]
    assert marked_qualities(ours, sound(bass=5, energy=8)[0]) == [
        "both light in the bass and energetic"
    ]
    plain = sound(sustain=62, clarity=45)[0]
    assert marked_qualities(ours, plain) == []
    assert nearest_qualities(ours, plain) == ["alike in purity of tone and length of notes"]
    assert marked_qualities(sound(bass=0)[0], np.zeros(1, SOUND_RECORD)[0]) == []
