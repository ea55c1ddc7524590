import numpy as np
import pytest

from indexer.detection.confidence import SIGNALS, calibrated, capped, softmax
from indexer.detection.model import WEIGHTS

SCORES = np.random.default_rng(0).normal(0, 3, 24).astype(np.float32)


@pytest.mark.parametrize(
    ("signal", "direction"), [("disagreement", 1), ("movement", -1), ("strangeness", 1)]
)
def test_each_sign_of_doubt_lowers_the_confidence_but_only_so_far(signal, direction):
    with np.load(WEIGHTS) as saved:
        weights = dict(saved)
    step = direction * weights["signal_spread"] * (np.array(SIGNALS) == signal)
    usual, doubtful, extreme, absurd = (
        calibrated(SCORES, weights["signal_mean"] + far * step, weights).max()
        for far in (0, 1, 5, 50)
    )
    assert usual > doubtful > extreme == absurd


@pytest.mark.parametrize("ceiling", [0.5, 0.7])
def test_a_ceiling_keeps_the_order_of_the_keys(ceiling):
    before = softmax(8 * SCORES)
    after = capped(before, ceiling)
    assert before.max() > ceiling >= after.max() > ceiling - 0.001
    assert after.sum() == pytest.approx(1)
    assert (after.argsort() == before.argsort()).all()
