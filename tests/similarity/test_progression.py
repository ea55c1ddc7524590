"""The search for passages, on made-up chords."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.detection.chord_table import TrackChords
from indexer.detection.chords import SHORTEST_CHORD
from indexer.similarity.progression import (
    clear_passages,
    find_passages,
    score_tracks,
)
from indexer.theory.chords import CHORDS, NO_CHORD
from indexer.theory.notation import parse_key
from indexer.theory.progressions import parse_progression
from tests.detection.test_chords import indices

BAR = 10  # frames


def table_of(*tracks):
    """Each track is its chords, a bar each. One in brackets lasts two frames."""
    lengths = [[2 if word[0] == "(" else BAR for word in track.split()] for track in tracks]
    chords = [indices(track.replace("(", "").replace(")", "")) for track in tracks]
    stored = TrackChords(
        [np.array(each, np.uint8) for each in chords],
        [np.cumsum([0, *each[:-1]]) for each in lengths],
        np.array([*map(sum, lengths)], np.int32),
    )
    return stored.table(slice(None)).changes(SHORTEST_CHORD)


def scores(typed, *tracks, key=None):
    keys = np.full(len(tracks), parse_key(key).index if key else -1)
    return score_tracks(table_of(*tracks), parse_progression(typed), keys).tolist()


@pytest.mark.parametrize(
    ("track", "plays"),
    [
        ("Am F C G", True),
        ("D A Bm G", True),
        ("Am7 Fmaj7 C C7 G", True),
        ("Am F (Dm) C G", True),
        ("Am F Dm C G", False),
        ("Am F N C G", False),
        ("A F C G", False),
        ("G C F Am", False),
        ("Am F C", False),
        ("N", False),
        ("(C)", False),
    ],
)
def test_a_track_plays_the_loop_in_any_key_and_from_any_point(track, plays):
    assert (scores("Am F C G", track)[0] > 0) == plays


def test_no_passage_runs_from_one_track_into_the_next():
    assert scores("Am F C G", "Am F", "C G") == [0, 0]
    assert scores("C F", "C", "C F") == [0, 0.5]


def test_the_score_is_the_share_of_the_time_less_a_doubt_that_shrinks_with_each_round():
    loop = "Am F C G "
    found = scores(loop, 3 * loop, 3 * loop + 6 * "Eb Bbm ", loop + "N", "C G Am F")
    assert found == pytest.approx([3 / 4, 3 / 8, 1 / 2, 1 / 4])


def test_typed_sevenths_and_degrees_rank_a_track_higher_but_are_not_required():
    sevenths, triads = scores("ii7 V7 Imaj7", "Dm7 G7 Cmaj7", "Dm G C")
    assert sevenths == 2 * triads > 0
    on_degrees, elsewhere = scores("I IV", "C F C F", "G C G C", key="C major")
    assert on_degrees == 2 * elsewhere > 0
    assert len(set(scores("C F", "C F C F", "G C G C", key="C major"))) == 1


def test_only_the_transposition_that_a_track_plays_most_counts():
    assert scores("C F", "C F C F C G") == pytest.approx([5 / 6 * 2.5 / 3.5])


def test_a_power_chord_passes_for_major_or_minor():
    assert all(scores("E5 G5 A5", "Em G A", "E G Am"))


_FEW = st.sampled_from([0, 5, 7, 2, 21, 14, 4, 8, 6])


@given(st.lists(_FEW, min_size=2, max_size=4, unique=True), st.lists(_FEW, min_size=1, max_size=40))
def test_passages_cover_what_a_plain_search_finds(loop, played):
    table = table_of(" ".join(CHORDS[chord].symbol() for chord in played))
    typed = parse_progression(" ".join(CHORDS[chord].symbol() for chord in loop))
    found = find_passages(table, typed, np.array([-1]))
    triads, size = table.triads.tolist(), len(loop)

    def covered(shift):
        moved = [CHORDS[chord].transposed(shift).index for chord in loop]
        rounds = [moved[turn:] + moved[:turn] for turn in range(size)]
        starts = [at for at in range(len(triads)) if triads[at : at + size] in rounds]
        return {at + step for at in starts for step in range(size)}

    spans = zip(found.first, found.chords, strict=True)
    places = {at for first, count in spans for at in range(first, first + count)}
    assert places in ([*filter(None, map(covered, range(12)))] or [set()])
    assert found.frames.sum() == sum(table.lengths[at] for at in places)


def test_a_passage_with_a_doubtful_chord_is_not_clear():
    table = table_of("C F G N C F G")
    probabilities = np.eye(NO_CHORD + 1, dtype=np.float32)[table.chords.repeat(BAR)]
    probabilities[BAR : 2 * BAR] *= 0.6
    found = find_passages(table, parse_progression("C F G"), np.array([-1]))
    assert clear_passages(table, found, 3, probabilities).tolist() == [False, True]
