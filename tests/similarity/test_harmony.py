from dataclasses import replace

import numpy as np
import pytest

from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import summarise_harmony
from indexer.features.summary import chroma_summary
from indexer.similarity.chords import CHORD_RUNS, summarise_runs
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.harmony import RAISED, Harmonies, harmony_similarity
from indexer.similarity.traits import SharedTraits
from indexer.similarity.without_sound import similarity_without_sound
from indexer.theory.notation import parse_key
from tests.similarity.chroma import play

MIXOLYDIAN, POP, PLAIN = 8 * [0, 10, 5, 0, 10], 8 * [0, 7, 21, 5], 8 * [0, 5, 0, 7]


def harmonies(*tracks):
    """Each track is a key, and its triads as if the tonic were C."""
    keys, summaries, descriptors, runs = [parse_key(key) for key, _ in tracks], [], [], b""
    for key, (_, triads) in zip(keys, tracks, strict=True):
        frames = play(triads, semitones=key.tonic)
        chords = ChordSequence.from_frames(RAISED[key.tonic, triads].repeat(8).astype(np.uint8))
        estimate = KeyEstimate(key, 1, None, np.zeros(24), None, (Section(0, key),))
        summaries.append(chroma_summary(frames))
        harmony = summarise_harmony(chords, frames, estimate)
        descriptors.append(describe(frames, harmony))
        runs += summarise_runs(harmony, len(frames))
    return Harmonies(
        np.array([key.index for key in keys]),
        np.ones(len(keys), np.float32),
        np.array(summaries),
        read_descriptors(descriptors).chords,
        np.frombuffer(runs, CHORD_RUNS),
    )


def shared(query, *others):
    return SharedTraits(harmonies(query), harmonies(*others)).describe(0)


def test_the_same_chords_are_alike_in_every_key():
    others = harmonies(("D", MIXOLYDIAN), ("Ab", MIXOLYDIAN), ("D", POP), ("Dm", 8 * [12, 8, 3]))
    same, moved, near, far = harmony_similarity(harmonies(("D", MIXOLYDIAN)), others)
    assert (same, moved, far) == pytest.approx((1, 1, 0), abs=1e-4)
    assert 0.1 < near < 0.5


def test_runs_tell_apart_what_has_the_same_changes():
    one, other = 8 * [0, 5, 0, 5, 0, 7, 0, 7], 8 * [0, 5, 0, 7, 0, 5, 0, 7]
    same, reordered = harmony_similarity(harmonies(("C", one)), harmonies(("E", one), ("E", other)))
    assert same > reordered + 0.03 > 0.7


def test_a_doubtful_tonic_counts_against_a_track():
    others = replace(harmonies(("E", POP), ("E", POP)), confidences=np.float32([1, 0.2]))
    assert harmony_similarity(harmonies(("C", POP)), others) == pytest.approx([1, 0.8], abs=1e-4)


def test_two_drones_are_alike():
    others = harmonies(("Cm", 30 * [12]), ("Cm", 8 * [12, 17]))
    drone, moving = harmony_similarity(harmonies(("Am", 30 * [12])), others)
    assert drone == pytest.approx(1, abs=1e-4)
    assert moving < 0.4


def test_with_no_trait_in_common_only_what_is_true_is_said():
    others = harmonies(("E", 8 * [0, 2]), ("E", 8 * [2, 4, 9, 0, 11]), ("Em", 8 * [12, 17]))
    traits = SharedTraits(harmonies(("C", PLAIN)), others)
    assert [*map(traits.common_ground, range(3))] == [
        ["both rest on a major tonic chord"],
        ["both in major keys"],
        [],
    ]


def test_without_sound_key_and_chords_count_and_the_key_can_be_ignored():
    query = harmonies(("D", MIXOLYDIAN))
    others = harmonies(("D", MIXOLYDIAN), ("A", MIXOLYDIAN), ("Eb", MIXOLYDIAN), ("Eb", POP))
    assert (np.diff(similarity_without_sound(query, others, ignore_key=False)) < 0).all()
    *moved, different = similarity_without_sound(query, others, ignore_key=True)
    assert moved == pytest.approx([1, 1, 1], abs=0.02)
    assert different < 0.6


def test_the_order_of_the_same_chords_counts():
    others = harmonies(("E", POP[2:]), ("E", POP[::-1]))
    turned, reversed_ = similarity_without_sound(harmonies(("C", POP)), others, ignore_key=True)
    assert turned > 0.95 > 0.7 > reversed_


def test_a_loop_is_named_from_any_point_and_says_all_that_its_changes_would():
    assert shared(("C", POP), ("F#", POP[1:])) == ["both loop I-V-vi-IV", "both plain major"]


def test_a_change_is_named_only_if_both_make_it_often():
    assert "both move I-bVII" in shared(("D", MIXOLYDIAN), ("A", 8 * [0, 10, 7]))
    assert "bVII" not in str(shared(("D", MIXOLYDIAN), ("A", [*PLAIN, 0, 10, 0, 10])))
    assert shared(("D", MIXOLYDIAN), ("F#m", 8 * [12, 8])) == []


def test_what_is_rare_in_the_library_comes_first():
    ours, theirs = ("C", 8 * [0, 10, 0, 7]), ("G", 8 * [0, 10, 5, 0, 7, 21])
    assert shared(ours, theirs, *3 * [("E", PLAIN)]) == ["both move I-bVII, I-V"]
    assert shared(ours, theirs, *3 * [("E", MIXOLYDIAN)]) == ["both move I-V, I-bVII"]


def test_minor_numerals_are_spelled_as_show_spells_them():
    assert "both move i-VI" in shared(("Am", 8 * [12, 8, 10]), ("Em", 8 * [12, 8, 3]))
    assert shared(("Am", 8 * [12, 8, 10]), ("A", 8 * [0, 8, 10])) == []


def test_one_chord_and_no_chords():
    assert "both stay on one chord" in shared(("Am", 30 * [12]), ("Cm", [*30 * [12], 5]))
    query = harmonies(("C", POP))
    chords = read_descriptors([describe(play(POP))]).chords
    chordless = replace(query, chords=chords, runs=np.zeros(1, CHORD_RUNS))
    assert harmony_similarity(query, chordless) == harmony_similarity(chordless, query) == 0
    assert 0 < similarity_without_sound(query, chordless, ignore_key=False)[0] < 0.5
    assert similarity_without_sound(chordless, query, ignore_key=False)[0] == pytest.approx(1)
    for ours, theirs in ((query, chordless), (chordless, query)):
        assert SharedTraits(ours, theirs).describe(0) == []
