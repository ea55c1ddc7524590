import librosa
import numpy as np
import pytest

from indexer.theory.keys import KEYS, Key, Mode, Relation, note_names
from indexer.theory.notation import parse_key
from indexer.theory.regions import REGIONAL_DISTANCES, regional_distance
from indexer.theory.spiral import POSITIONS, center_of_effect


def test_a_key_knows_its_place():
    assert [key.index for key in KEYS] == list(range(24))
    with pytest.raises(ValueError, match="pitch class"):
        Key(12, Mode.MAJOR)


@pytest.mark.parametrize(
    ("other", "relation"),
    [
        ("Am", "same"),
        ("Em", "fifth"),
        ("Dm", "fifth"),
        ("C", "relative"),
        ("A", "parallel"),
        ("E", "other"),
    ],
)
def test_relations_hold_both_ways(other, relation):
    assert parse_key("Am").relation_to(parse_key(other)) == Relation(relation)
    assert parse_key(other).relation_to(parse_key("Am")) == Relation(relation)


@pytest.mark.parametrize(
    ("other", "distance"),
    [("Am", 0), ("C", 7), ("A", 7), ("Em", 7), ("Dm", 7), ("F", 9), ("G", 10), ("Ebm", 30)],
)
def test_the_minor_rows_of_the_regional_distances(other, distance):
    assert regional_distance(parse_key("Am"), parse_key(other)) == distance


def test_regional_distances_are_symmetric():
    assert (REGIONAL_DISTANCES == REGIONAL_DISTANCES.T).all()


def test_in_the_spiral_a_major_third_is_as_near_as_a_fifth():
    fifth, third, semitone = np.linalg.norm(POSITIONS[[7, 4, 1]] - POSITIONS[0], axis=1)
    assert third == pytest.approx(fifth)
    assert semitone > 1.5 * fifth


def test_the_center_of_effect_is_the_weighted_mean_position():
    weights = np.zeros(12, np.float32)
    weights[[0, 7]] = 0.75, 0.25
    assert center_of_effect(weights) == pytest.approx(
        [0.25, 0.75, 0.25 * (2 / 15) ** 0.5], abs=1e-6
    )


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_a_scale_is_spelled_as_librosa_spells_it(key):
    name = f"{key.tonic_name}:{key.mode[:3]}"
    theirs = librosa.key_to_notes(name, unicode=False)
    degrees = librosa.key_to_degrees(name)
    assert [note_names(key)[note] for note in degrees] == [theirs[note] for note in degrees]
