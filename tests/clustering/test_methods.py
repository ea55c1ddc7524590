import numpy as np
import pytest

from indexer.clustering.contour import ContourSpace
from indexer.clustering.harmony import HarmonySpace
from indexer.clustering.key import KeySpace
from indexer.clustering.labels import key_labels, made_unique, profile_label, signature_labels
from indexer.clustering.profile import ProfileSpace
from indexer.clustering.quality import score_clusters
from indexer.clustering.space import Partition
from indexer.clustering.summary import summarise
from indexer.clustering.torus import key_positions, map_positions
from indexer.features.contour import contour, cross_contour
from indexer.features.summary import chroma_summary
from indexer.similarity.contour import compression_distances
from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key
from tests.clustering.made_up import frames, groups, probabilities, random_keys, summaries

C, G, AM, EB = map(parse_key, ("C", "G", "Am", "Eb"))
METHODS = ("key", "signature", "profile", "contour", "harmony")


def contours(tracks, **options):
    features = np.array([chroma_summary(track) for track in tracks])
    return ContourSpace(features, lambda rows: [tracks[row] for row in rows], **options)


def space_of(method, tracks):
    """`tracks` are pairs of a key and a seed."""
    chances = np.array([probabilities(key, 0.55 + seed % 43 / 100) for key, seed in tracks])
    chroma = [frames(key, seed) for key, seed in tracks]
    return {
        "key": lambda: KeySpace.of_keys(chances),
        "signature": lambda: KeySpace.of_signatures(chances),
        "profile": lambda: ProfileSpace(np.array([*map(chroma_summary, chroma)])),
        "contour": lambda: contours(chroma),
        "harmony": lambda: HarmonySpace.of_positions(10 * np.array([*map(chroma_summary, chroma)])),
    }[method]()


@pytest.mark.parametrize("method", METHODS)
class TestEveryMethod:
    def test_the_order_of_tracks_does_not_matter(self, method):
        tracks = [(key, seed) for seed, key in enumerate(random_keys(40))]
        order = np.random.default_rng(0).permutation(40)
        shuffled = space_of(method, [tracks[row] for row in order]).partition(None).labels
        assert shuffled.tolist() == space_of(method, tracks).partition(None).labels[order].tolist()

    @pytest.mark.parametrize("count", [None, 3])
    @pytest.mark.parametrize("copies", [1, 2, 9])
    def test_identical_tracks_are_one_cluster(self, method, copies, count):
        space = space_of(method, [(C, 0)] * copies)
        assert space.partition(count).labels.tolist() == [0] * copies

    @pytest.mark.parametrize("count", [1, 2, 7, 12])
    def test_the_count_can_be_set(self, method, count):
        space = space_of(method, [((C, EB)[seed % 2], seed) for seed in range(12)])
        partition = space.partition(count)
        assert len(partition.members()) == count
        assert np.all((space.fit(partition) >= 0) & (space.fit(partition) <= 1))


@pytest.mark.parametrize("method", METHODS[:3])
def test_clear_keys_give_their_own_count_and_take_in_their_own(method):
    keys = [C, EB, parse_key("F#m")] * 6
    space = space_of(method, [(key, 40 + 43 * row) for row, key in enumerate(keys)])
    labels = space.partition(None).labels
    assert groups(labels) == groups([key.index for key in keys])
    lacking = Partition(np.where(np.arange(18) < 3, -1, labels))
    assert space.nearest(np.arange(3), lacking).tolist() == labels[:3].tolist()


@pytest.mark.parametrize(("make", "limit"), [(KeySpace.of_keys, 24), (KeySpace.of_signatures, 12)])
def test_a_large_doubtful_library_has_a_cluster_for_each_class(make, limit):
    space = make(np.random.default_rng(0).dirichlet([0.2] * 24, 3000).astype(np.float32))
    assert groups(space.partition(None).labels) == groups(space.classes)
    assert len(set(space.classes)) == limit


def test_tightness_by_key_is_the_mean_chance_of_sharing_a_key():
    chances = np.array([probabilities(C, confidence) for confidence in (0.6, 0.8, 1)])
    fits = KeySpace.of_keys(chances).fit(Partition(np.zeros(3, int)))
    assert fits.mean() == pytest.approx((chances @ chances.T).mean())


def test_doubtful_tracks_get_a_cluster_of_their_own_only_if_a_count_calls_for_it():
    chances = [probabilities(C, 0.51, AM)] * 3 + [probabilities(C, 0.85, G)] * 2
    space = KeySpace.of_keys(np.array(chances))
    assert len(space.partition(None).members()) == 1
    members = space.partition(2).members()
    labels = {label: len(members[i]) for i, label in key_labels(space, members).items()}
    assert labels == {"C major": 2, "C major, perhaps A minor": 3}


def test_labels():
    chances = np.array([probabilities(key) for key in (C, C, C, AM, AM, G, EB)])
    keys, signatures = KeySpace.of_keys(chances), KeySpace.of_signatures(chances)
    assert key_labels(keys, {1: np.arange(7)}) == {1: "C major, A minor and 2 more"}
    assert signature_labels(signatures, {1: np.arange(5)}) == {1: "C major / A minor"}
    profile = np.array([[5, 0, 0, 0, 2, 0, 0, 3, 0, 0, 0, 0]])
    assert profile_label(profile, np.array([0, 0, 7])) == "C G E: mostly C major"
    assert profile_label(profile, np.array([0, 5, 7, 21])) == "C G E: mixed keys"
    assert profile_label(np.roll(profile, 4), np.array([4])) == "E B G#: E major"
    assert profile_label(np.roll(profile, 1), np.array([1])) == "Db Ab F: Db major"
    assert made_unique({5: "A", 2: "A", 3: "B"}) == {2: "A", 3: "B", 5: "A (2)"}


def test_two_stages_lose_little_purity():
    keys = random_keys(400)
    exact, staged = (
        score_clusters(ProfileSpace(summaries(keys), limit).partition(None).labels.tolist(), keys)
        for limit in (400, 150)
    )
    assert exact.measured.purity > 0.9
    assert staged.measured.purity > exact.measured.purity - 0.08


@pytest.mark.parametrize("cross", [False, True])
@pytest.mark.parametrize("exact_limit", [8, 500])
def test_each_contour_is_with_its_nearest_median(cross, exact_limit):
    tracks = [frames(key, seed, 100 + seed) for seed, key in enumerate(random_keys(20))]
    seen = []
    space = contours(
        tracks, cross=cross, exact_limit=exact_limit, progress=lambda *p: seen.append(p)
    )
    partition = space.partition(3)
    for row, track in enumerate(tracks):
        medians = [tracks[median] for median in partition.exemplars]
        targets = [cross_contour(m, track) if cross else contour(m) for m in medians]
        nearest = compression_distances(contour(track), targets).argmin()
        assert partition.labels[row] == nearest
    assert seen[-1][0] == seen[-1][1] > 0


def test_the_median_is_the_middle_by_length():
    tracks = [frames(C, seed, length) for seed, length in enumerate((90, 50, 70, 60, 80))]
    assert contours(tracks).fit(Partition(np.zeros(5, int))).argmax() == 2


def test_a_summary_ranks_tracks_and_finds_the_outliers():
    summary = summarise(np.arange(1, 7), np.array([1, 0.3, 0.8, 0.9, 0.1, 0.7, 0.8]))
    assert summary.rows.tolist() == [3, 2, 6, 5, 1, 4]
    assert summary.outliers.tolist() == [4, 1]
    assert summary.tightness == pytest.approx(0.6)


def test_tracks_lie_by_their_keys_on_the_map():
    offsets = abs(map_positions(summaries(KEYS))[:, None] - key_positions())
    nearest = np.linalg.norm(np.minimum(offsets, 1 - offsets), axis=2).argmin(axis=1)
    assert np.mean(nearest == np.arange(24)) > 0.9
    assert abs(key_positions() - 0.5).max() < 0.48
