import numpy as np
import pytest

from indexer.features.spectrum import FRAME_SECONDS
from indexer.similarity import screening
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.version import VersionQuery
from tests.similarity.chroma import play, progression

SONG = progression(0)
STRANGERS = [play(progression(seed), seed=seed) for seed in range(1, 40)]


@pytest.mark.parametrize(("frames_each", "semitones"), [(8, 0), (5, 3), (15, 11), (20, 6)])
def test_a_version_is_beyond_chance_in_any_key_and_tempo(frames_each, semitones):
    query = VersionQuery(play(SONG))
    match = query.match(play(SONG, frames_each=frames_each, semitones=semitones, seed=1))
    assert match.semitones == semitones
    assert match.score > query.chance_threshold(1000, STRANGERS[:5])


def test_strangers_are_within_chance():
    query = VersionQuery(play(SONG))
    scores = [query.match(stranger).score for stranger in STRANGERS]
    assert max(scores) < query.chance_threshold(len(scores), STRANGERS[:5])


def test_a_quoted_passage_is_located_in_both_tracks():
    other = play([*progression(1, 30), *SONG[10:40], *progression(2, 20)], semitones=5, seed=1)
    query = VersionQuery(play(SONG))
    passage = query.locate(other, query.match(other))
    chords = np.array([passage.query, passage.other]) / (8 * FRAME_SECONDS)
    np.testing.assert_allclose(chords, [[10, 40], [30, 60]], atol=3)


@pytest.mark.parametrize("count", [0, 1, 5, 300])
def test_silence_and_scraps_match_nothing(count):
    nothing, song = np.zeros((count, 24), np.uint8), play(SONG)
    for ours, theirs in ((nothing, song), (song, nothing), (nothing, nothing)):
        query = VersionQuery(ours)
        match = query.match(theirs)
        assert match.score < query.chance_threshold(1, [theirs])
    assert query.locate(nothing, match) is None


def test_a_descriptor_is_bounded_and_ignores_silence_at_the_ends():
    song = play(SONG)
    assert describe(np.pad(song, ((7, 30), (0, 0)))) == describe(song)
    twelve_hours = np.tile(song, (485, 1))
    assert len(describe(twelve_hours)) <= 2500
    descriptors = read_descriptors([describe(each) for each in (song[:0], twelve_hours, song)])
    assert descriptors.lengths.tolist() == [0, len(twelve_hours), len(song)]
    assert np.diff(descriptors.spans)[[0, 2], 0].tolist() == [0, len(song) // 4]


@pytest.mark.parametrize("excerpt", [slice(None), slice(200, 360)])
def test_screening_brings_versions_to_the_front(monkeypatch, excerpt):
    monkeypatch.setattr(screening, "_SECOND_PASS_TRACKS", 40)  # so that both passes run
    tracks = [play(progression(seed), seed=seed) for seed in range(1, 200)]
    tracks[150] = play(SONG, frames_each=10, semitones=4, seed=1)
    tracks[77] = play(np.roll(SONG, 10), frames_each=7, semitones=9, seed=2)
    order = screening.screen(play(SONG)[excerpt], read_descriptors([*map(describe, tracks)]))
    assert set(order[:2]) == {77, 150}
    assert sorted(order) == list(range(len(tracks)))
