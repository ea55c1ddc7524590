import numpy as np
import pytest

from indexer.features.spectrum import FRAME_SECONDS
from indexer.similarity import shortlist
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.version import Match, Performance
from indexer.similarity.version_evidence import Comparisons, Evidence
from indexer.similarity.version_model import version_score
from tests.similarity.chroma import play, progression

SONG = progression(0)
UNRELATED = [play(progression(seed), seed=seed) for seed in range(1, 40)]
TWELVE_BARS = [0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7]


def weigh(query, tracks):
    comparisons = Comparisons(
        read_descriptors([*map(describe, tracks)]),
        lambda rows: iter([[tracks[row] for row in rows]]),
    )
    found = comparisons.weigh(Performance(query), np.arange(len(tracks)), None)
    return [*found.values()]


def called(query, tracks):
    scores = map(version_score, weigh(query, tracks))
    return [row for row, score in enumerate(scores) if score >= 0.5]


def cover(seed, changed):
    """The song in another key and tempo, with a share of its chords changed."""
    rng = np.random.default_rng(seed)
    triads = np.where(rng.random(len(SONG)) < changed, progression(seed), SONG)
    return play(triads, frames_each=rng.integers(7, 11), semitones=seed % 12, noise=40, seed=seed)


@pytest.mark.parametrize(("frames_each", "semitones"), [(8, 0), (5, 3), (15, 11), (11, 6)])
def test_a_version_is_called_in_any_key_and_tempo(frames_each, semitones):
    version = play(SONG, frames_each=frames_each, semitones=semitones, seed=1)
    found, *unrelated = weigh(play(SONG), [version, *UNRELATED])
    assert found.match.semitones == semitones
    assert version_score(found) >= 0.5 > max(map(version_score, unrelated))


@pytest.mark.parametrize("unrelated", [0, 1, 8])
def test_a_tiny_library_is_judged_as_well(unrelated):
    assert called(play(SONG), [cover(100, 0.2), *UNRELATED[:unrelated]]) == [0]
    assert called(play(SONG), UNRELATED[: unrelated + 1]) == []


@pytest.mark.parametrize("unrelated", [0, 39])
def test_twenty_versions_do_not_hide_one_another(unrelated):
    versions = [cover(seed, 0.25) for seed in range(100, 120)]
    assert called(play(SONG), [*versions, *UNRELATED[:unrelated]]) == [*range(20)]


def test_a_lead_over_chance_counts_the_same_in_a_library_of_any_size():
    def score(strength, level):
        match = Match(0, 0, strength, repetition=0.1, cells=60_000)
        return version_score(Evidence(match, level, other_level=11, usual_cells=60_000))

    assert score(21, level=12) == pytest.approx(score(28, level=19))
    assert score(21, level=12) >= 0.5 > score(21, level=19)


def test_a_match_counts_less_where_many_tracks_match_as_well():
    def blues(seed):
        rng = np.random.default_rng(seed)
        triads = np.where(rng.random(60) < 0.3, progression(seed), 5 * TWELVE_BARS)
        return play(triads, semitones=seed % 12, noise=60, seed=seed)

    others = [*map(blues, range(101, 121))]
    alone = weigh(blues(100), [others[0], *UNRELATED])[0]
    assert version_score(weigh(blues(100), [*others, *UNRELATED])[0]) < version_score(alone)
    assert called(blues(100), [*others, *UNRELATED]) == []


def test_a_shared_loop_is_no_version():
    def song(seed):
        frames = play(15 * [0, 7, 21, 5], noise=60, seed=seed)
        tune = np.random.default_rng(seed).choice([12, 14, 16, 19, 21], len(frames) // 4)
        frames[np.arange(len(frames)), tune.repeat(4)] += 80
        return frames

    ours, theirs = song(1), song(2)
    assert called(ours, [theirs, *UNRELATED]) == []


def test_a_quoted_passage_is_located_in_both_tracks():
    quoting = play([*progression(1, 30), *SONG[10:40], *progression(2, 20)], semitones=5, seed=1)
    query, other = Performance(play(SONG)), Performance(quoting)
    passage = query.locate(other, query.match(other))
    chords = np.array([passage.query, passage.other]) / (8 * FRAME_SECONDS)
    np.testing.assert_allclose(chords, [[10, 40], [30, 60]], atol=3)


@pytest.mark.parametrize("count", [0, 1, 5, 300])
def test_silence_and_scraps_match_nothing(count):
    nothing, song = np.zeros((count, 24), np.uint8), play(SONG)
    for ours, theirs in ((nothing, song), (song, nothing), (nothing, nothing)):
        assert called(ours, [theirs, theirs]) == []
        query, other = Performance(ours), Performance(theirs)
        assert query.locate(other, query.match(other)) is None


def test_a_descriptor_is_bounded_and_ignores_silence_at_the_ends():
    song = play(SONG)
    assert describe(np.pad(song, ((7, 30), (0, 0)))) == describe(song)
    twelve_hours = np.tile(song, (485, 1))
    assert len(describe(twelve_hours)) <= 2100
    descriptors = read_descriptors([describe(each) for each in (song[:0], twelve_hours, song)])
    assert descriptors.lengths.tolist() == [0, len(twelve_hours), len(song)]
    assert np.diff(descriptors.spans)[[0, 2], 0].tolist() == [0, len(song) // 5]


@pytest.mark.parametrize("excerpt", [slice(None), slice(200, 360)])
def test_the_shortlist_brings_versions_to_the_front(monkeypatch, excerpt):
    monkeypatch.setattr(shortlist, "_SECOND_PASS_TRACKS", 40)  # so that every pass runs
    monkeypatch.setattr(shortlist, "_THIRD_PASS_TRACKS", 20)
    song = progression(0, 130)  # long enough to be thinned
    tracks = [play(progression(seed, 130), seed=seed) for seed in range(1, 200)]
    tracks[150] = play(song, frames_each=10, semitones=4, seed=1)
    tracks[77] = play(np.roll(song, 10), frames_each=7, semitones=9, seed=2)
    order = shortlist.likeliest_versions(
        Performance(play(song)[excerpt]), read_descriptors([*map(describe, tracks)])
    )
    assert set(order[:2]) == {77, 150}
    assert sorted(order) == list(range(len(tracks)))
