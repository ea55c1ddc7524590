from itertools import permutations
from statistics import fmean

import pytest

from indexer.library.evaluation.scores import key_credit, score_rankings
from indexer.theory.notation import parse_key

WORKS = dict(enumerate("aaabbc"))


@pytest.mark.parametrize(
    ("found", "credit"), [("C", 1), ("G", 0.5), ("F", 0), ("Am", 0.3), ("Cm", 0.2), ("D", 0)]
)
def test_key_credit_is_mirexs(found, credit):
    assert key_credit(parse_key("C"), parse_key(found)) == credit


def test_average_precision():
    score = score_rankings({0: [1, 3, 2, 4, 5], 3: [0, 4]}, WORKS)
    assert (score.queries, score.first_right) == (5, 1 / 5)
    assert score.mean_average_precision == pytest.approx(((1 + 2 / 3) / 2 + 1 / 2) / 5)


def test_chance_is_the_mean_over_every_order():
    scores = [
        score_rankings({query: [i for i in order if i != query] for query in WORKS}, WORKS)
        for order in permutations(WORKS)
    ]
    assert fmean(s.first_right for s in scores) == pytest.approx(scores[0].chance_first_right)
    mean = fmean(s.mean_average_precision for s in scores)
    assert mean == pytest.approx(scores[0].chance_mean_average_precision)
