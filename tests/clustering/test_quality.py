from itertools import permutations

import numpy as np
import pytest

from indexer.clustering.quality import Agreement, score_clusters


def test_a_perfect_clustering():
    assert score_clusters([7, 7, None, 2], "aabc").measured == Agreement(1, 0, 1)


def test_the_papers_equations_on_a_worked_case():
    score = score_clusters([0, 0, 0, 1, 1], "aabbb")
    assert score.clusters == 2
    assert score.measured.purity == pytest.approx((3 * 5 / 9 + 2 * 1) / 5)
    assert score.measured.rand_index == pytest.approx((13 + 13 - 2 * 9) / 26)
    assert score.measured.majority_purity == pytest.approx((2 / 3 + 1) / 2)


def test_chance_is_the_mean_over_every_deal():
    clusters = [0, 0, 0, 1, 1]
    exact = np.mean(
        [score_clusters(clusters, d).measured.purity for d in set(permutations("aabbb"))]
    )
    assert score_clusters(clusters, "aabbb").chance.purity == pytest.approx(exact, abs=0.03)
