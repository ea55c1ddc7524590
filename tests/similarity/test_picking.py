import numpy as np
import pytest

from indexer.records.choices import EnergyCurve
from indexer.similarity.energy_curves import Shape
from indexer.similarity.picking import Length, pick, shortlist
from indexer.similarity.transitions import transitions_of
from tests.similarity.mixing import along, points, tracks_of

KEYS = np.arange(480) % 24
TEMPOS = np.random.default_rng(0).uniform(110, 130, 480)


def picked(pool, length, *ends_and_shape, groups=None):
    count = len(pool.keys)
    groups = np.arange(count) if groups is None else groups
    length = length if isinstance(length, Length) else Length.in_tracks(count, length)
    costs = transitions_of(pool, 0.06).costs
    return pick(costs, pool.opening, groups, np.zeros(count), length, *ends_and_shape)


def test_a_picked_set_travels_reaches_its_last_track_and_has_no_group_twice():
    pool, groups = points(KEYS, KEYS, TEMPOS), np.arange(480) // 3
    rows = picked(pool, 12, (0, 6), groups=groups)
    assert (len(set(groups[rows])), rows[0], rows[-1]) == (12, 0, 6)  # C major to F# major
    assert not along(transitions_of(pool, 0.06).clashes, rows).any()
    assert len(set(KEYS[picked(pool, 12)])) >= 5


@pytest.mark.parametrize(
    ("length", "ends", "rows"),
    [(1, (2, None), [2]), (1, (None, 2), [2]), (2, (2, 0), [2, 0]), (9, (2, 0), [2, 1, 0])],
)
def test_the_shortest_sets_and_a_pool_that_runs_out(length, ends, rows):
    assert picked(tracks_of(*[("8A", 120)] * 3), length, ends) == rows


def test_a_track_with_no_key_does_not_hide_a_clash():
    pool = tracks_of(("3A", 120), (None, 120), ("4A", 120), ("11A", 120))
    assert picked(pool, 3, (0, 3)) == [0, 2, 3]


def test_sure_keys_are_picked_before_weak_ones():
    confidences = np.where(np.arange(480) // 24 % 4, 0.5, 0.9)
    assert (confidences[picked(points(KEYS, KEYS, TEMPOS, confidences), 12)] == 0.9).all()


def test_a_set_keeps_to_one_sound_and_near_one_energy():
    styles, energies = np.arange(480) // 24 % 3, np.random.default_rng(1).integers(1, 11, 480)
    rows = picked(points(KEYS, KEYS, TEMPOS, sounds=np.eye(3)[styles], energies=energies), 12)
    assert len(set(styles[rows])) == 1
    assert np.abs(np.diff(energies[rows])).mean() < 1.5  # at random it is 3.3


@pytest.mark.parametrize("minutes", [10, 45, 120])
@pytest.mark.parametrize("ends", [(None, None), (0, 1)])
def test_a_set_lasts_the_minutes_that_were_asked(minutes, ends):
    durations = np.random.default_rng(2).uniform(150, 400, 480)
    durations[:2] = 150
    rows = picked(points(KEYS, KEYS, TEMPOS), Length.in_seconds(durations, 60 * minutes), ends)
    assert durations[rows].sum() / 60 == pytest.approx(minutes, abs=1.5)


@pytest.mark.parametrize(
    ("curve", "wanted"),
    [("rising", (1.5, 7, 9.5)), ("falling", (9.5, 4, 1.5)), ("peak", (1.5, 9.5, 3.5))],
)
def test_a_picked_set_follows_its_curve(curve, wanted):
    energies = np.random.default_rng(3).integers(1, 11, 480)
    pool, shape = (
        points(KEYS, KEYS, TEMPOS, energies=energies),
        Shape.over(EnergyCurve(curve), energies),
    )
    rows = picked(pool, 13, (None, None), shape)
    assert energies[rows][[0, 8, 12]] == pytest.approx(wanted, abs=1.5)
    assert not along(transitions_of(pool, 0.06).clashes, rows).any()


def test_the_shortlist_keeps_the_rare_bins_and_the_best_of_the_common():
    bins = np.array([0] * 2000 + [5, 9])
    drawbacks = np.append(np.linspace(0.3, 0, 2000), [0.9, 0.9])
    assert shortlist(bins, np.arange(2002), drawbacks, 20).tolist() == [*range(802, 2002)]


def test_many_copies_do_not_crowd_another_recording_off_the_shortlist():
    marks = np.array([0] * 2000 + [1])
    rows = shortlist(np.zeros(2001, int), marks, 0.5 * marks, 20)
    assert marks[rows].tolist() == [0] * 20 + [1]
