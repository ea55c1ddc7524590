import numpy as np
import pytest

from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import summarise_harmony
from indexer.features.summary import chroma_summary
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.overall import RAISED, Harmonies, likeness
from indexer.similarity.traits import SharedTraits
from indexer.theory.notation import parse_key
from tests.similarity.chroma import play

MIXOLYDIAN, POP, PLAIN = 8 * [0, 10, 5, 0, 10], 8 * [0, 7, 21, 5], 8 * [0, 5, 0, 7]


def harmonies(*tracks):
    """Each track is a key, and its triads as if the tonic were C."""
    keys, summaries, descriptors = [parse_key(key) for key, _ in tracks], [], []
    for key, (_, triads) in zip(keys, tracks, strict=True):
        frames = play(triads, semitones=key.tonic)
        chords = ChordSequence.from_frames(RAISED[key.tonic, triads].repeat(8).astype(np.uint8))
        estimate = KeyEstimate(key, 1, None, np.zeros(24), None, (Section(0, key),))
        summaries.append(chroma_summary(frames))
        descriptors.append(describe(frames, summarise_harmony(chords, frames, estimate)))
    indices = np.array([key.index for key in keys])
    return Harmonies(indices, np.array(summaries), read_descriptors(descriptors).chords)


def shared(query, *others):
    return SharedTraits(harmonies(query), harmonies(*others)).describe(0)


def test_overall_weighs_key_and_chords_and_can_ignore_the_key():
    query = harmonies(("D", MIXOLYDIAN))
    others = harmonies(("D", MIXOLYDIAN), ("A", MIXOLYDIAN), ("Eb", MIXOLYDIAN), ("Eb", POP))
    assert (np.diff(likeness(query, others, ignore_key=False)) < 0).all()
    *moved, different = likeness(query, others, ignore_key=True)
    assert moved == pytest.approx([1, 1, 1], abs=0.02)
    assert different < 0.6


def test_the_order_of_the_same_chords_counts():
    others = harmonies(("E", POP[2:]), ("E", POP[::-1]))
    turned, reversed_ = likeness(harmonies(("C", POP)), others, ignore_key=True)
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
    chordless = Harmonies(
        query.keys, query.summaries, read_descriptors([describe(play(POP))]).chords
    )
    assert 0 < likeness(query, chordless, ignore_key=False)[0] < 0.5
    assert likeness(chordless, query, ignore_key=False)[0] == pytest.approx(1)
    for ours, theirs in ((query, chordless), (chordless, query)):
        assert SharedTraits(ours, theirs).describe(0) == []
