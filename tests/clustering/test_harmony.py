"""The steps of clustering by harmony. tests/library/clusters has them together."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from indexer.clustering.continuity import allowed_moves
from indexer.clustering.harmony import SMALLEST, HarmonySpace, _silhouette
from indexer.clustering.harmony_axes import shipped_axes
from indexer.clustering.harmony_features import StoredHarmony
from indexer.clustering.harmony_labels import harmony_labels, traits, wording
from indexer.detection.chord_table import TrackChords
from indexer.theory.chords import CHORDS, NO_CHORD
from tests.clustering.made_up import groups
from tests.clustering.test_continuity import follow
from tests.detection.test_chords import indices


def features_of(*tracks, tonic=0):
    """Each track is its chords for a tonic of C, of ten frames each."""
    moved = [*(chord.transposed(tonic).index for chord in CHORDS), NO_CHORD]
    chords = [np.take(moved, indices(track)).astype(np.uint8) for track in tracks]
    count, starts = len(tracks), [10 * np.arange(len(each)) for each in chords]
    notes = np.tile(np.roll(np.arange(12, dtype=np.float32), tonic), (count, 1))
    return StoredHarmony(
        keys=np.full(count, tonic),
        chords=TrackChords(chords, starts, 10 * np.array([*map(len, chords)])),
        loop_lengths=np.zeros(count, int),
        scales=np.full(count, "", object),
        modulates=np.zeros(count, bool),
        summaries=notes,
        note_counts=0 * notes,
    ).features


def test_features_are_shares_of_the_time_and_of_the_changes():
    found = features_of("Dm7 G7 C N Eb")
    expected = {
        "no chord": 1 / 5,
        "ii": 1 / 4,
        "bIII": 1 / 4,
        "primary chords": 2 / 4,
        "sevenths": 2 / 4,
        "chromatic chords": 1 / 4,
        "triads": 4,
        "chord entropy": 2,
        "falling fifths": 2 / 4,
        "ii-V": 1 / 4,
        "chains of fifths": 1 / 4,
        "thirds": 1 / 4,
    }
    assert {name: found[name][0] for name in expected} == pytest.approx(expected)


def test_features_depend_on_neither_the_key_nor_the_other_tracks():
    tracks = ["Dm7 G7 C A7 " * 9, "N", "C", "C F " * 20, "F C G Am"]
    together = features_of(*tracks)
    assert tuple(together) == shipped_axes().names
    assert np.isfinite(shipped_axes().positions(together)).all()
    for row, track in enumerate(tracks):
        alone = features_of(track, tonic=row + 3)
        assert {n: v[0] for n, v in alone.items()} == pytest.approx(
            {n: v[row] for n, v in together.items()}, abs=1e-6
        )


def test_a_clip_lies_close_to_its_song():
    loop = "C G Am F "
    clip, song, other = shipped_axes().positions(features_of(4 * loop, 32 * loop, 32 * "C7 F7 "))
    assert np.linalg.norm(clip - song) < np.linalg.norm(other - song) / 4


def cloud(tracks, seed=0):
    return np.random.default_rng(seed).standard_t(3, (tracks, 8)).astype(np.float32)


@pytest.mark.parametrize("tracks", [4, 7, 9, 30, 200, 2500])
def test_no_cluster_is_tiny_even_among_outliers(tracks):
    sizes = np.bincount(HarmonySpace.of_positions(cloud(tracks)).partition(None).labels)
    assert sizes.min() >= SMALLEST
    assert len(sizes) <= np.log2(tracks)


@pytest.mark.parametrize("count", [2, 7])
def test_groups_that_stand_clearly_apart_set_the_count(count):
    truth = np.arange(35) % count
    positions = 5 * np.eye(8, dtype=np.float32)[truth] + 0.2 * cloud(35)
    assert groups(HarmonySpace.of_positions(positions).partition(None).labels) == groups(truth)


def test_the_silhouette_is_scikit_learns():
    reference = pytest.importorskip("sklearn.metrics").silhouette_score
    points, labels = cloud(30), np.arange(30) % 4
    assert _silhouette(squareform(pdist(points)), labels) == pytest.approx(
        reference(points, labels)
    )


@pytest.mark.parametrize("seed", range(4))
def test_growth_moves_few_tracks_and_leaves_no_remnant(seed):
    positions = cloud(220, seed)
    before = follow(HarmonySpace.of_positions(positions[:200]), [], 200)
    after = follow(HarmonySpace.of_positions(positions), before, 220, moves=allowed_moves(200, 20))
    assert np.mean(after[:200] == before) >= 0.95
    assert np.unique(after, return_counts=True)[1].min() >= SMALLEST


def test_labels_differ_and_each_is_true_of_most_of_its_cluster():
    random = np.random.default_rng(0)
    kinds = ["C F", "C7 F7 G7", "C Dm Em F G Am", "C Eb7 F#m Bb A7 Dm7", "C Bb F"]
    tracks = [" ".join(random.choice(kinds[row % 5].split(), 30)) for row in range(60)]
    features, members = features_of(*tracks), {i: np.arange(i, 60, 10) for i in range(10)}
    labels = harmony_labels(features, members)
    assert len(set(labels.values())) == len(members)
    every = traits(features)
    for cluster_id, label in labels.items():
        named = [trait for trait in every if trait.words in label]
        subsets = (part for size in (1, 2, 3) for part in combinations(named, size))
        trait, turned, head = label.partition(" in ")
        plain = f"{head} with {trait}" if turned else label
        meant = next(part for part in subsets if wording(part) == plain)
        assert np.all([trait.holds[members[cluster_id]] for trait in meant], axis=0).mean() > 0.5
