"""Each compiled kernel against a plain, slow twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.similarity import alignment, shortlist
from indexer.similarity.evolution import FARTHEST, LONGEST, evolution_distances
from indexer.theory.keys import KEYS
from indexer.theory.regions import regional_distance


def slow_alignment(gains, skip, fade):
    scores = {}
    for (i, j), gain in np.ndenumerate(gains):
        before = max(
            scores.get((i - 1, j - 1), 0),
            scores.get((i - 2, j - 1), 0) - skip,
            scores.get((i - 1, j - 2), 0) - skip,
        )
        scores[i, j] = max(0, fade(before) + gain.item())
    return np.reshape([*scores.values()], gains.shape)


def slow_warp(first, second):
    """Equation 2, with no band. A cell holds cost and length; ties go to the shorter."""
    cells = {}
    for i, j in np.ndindex(len(first), len(second)):

        def step(origin, *through):
            cost, length = cells.get(origin, (np.inf, 0))
            added = sum(regional_distance(first[a], second[b]) for a, b in through)
            return cost + added, length + len(through)

        cells[i, j] = min(
            step((i - 1, j - 1), (i, j)),
            step((i - 1, j - 2), (i, j - 1), (i, j)),
            step((i - 2, j - 1), (i - 1, j), (i, j)),
            (np.inf if i or j else regional_distance(first[0], second[0]), 1),
        )
    cost, length = cells[i, j]
    return cost / length


@pytest.mark.parametrize("shape", [(3, 3), (3, 9), (9, 3), (4, 5), (40, 71), (70, 33)])
@pytest.mark.parametrize("memory", [np.float32(1), alignment.MEMORY])
def test_alignment_equals_its_twin(shape, memory):
    products = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    alike = np.square((products - alignment.UNLIKE).clip(0))
    cells = alike[:-2, :-2] + 2 * alike[1:-1, 1:-1] + alike[2:, 2:]
    standard = sum(
        (cells - cells.mean(axis, keepdims=True))
        / np.sqrt(cells.var(axis, keepdims=True) + alignment.VARIANCE_FLOOR)
        for axis in (0, 1)
    )
    gains = standard / 2 - alignment.CHANCE
    expected = slow_alignment(gains, alignment.SKIP, lambda score: memory * score)
    found = alignment.align(products, memory)
    np.testing.assert_allclose(found.scores, expected, atol=1e-3)
    assert found.row_peaks == pytest.approx(found.scores.max(axis=1).sum(), rel=1e-5)
    assert found.column_peaks == pytest.approx(found.scores.max(axis=0).sum(), rel=1e-5)
    assert found.total == pytest.approx(found.scores.sum(), rel=1e-5)


def test_the_best_path_follows_a_planted_line_at_half_speed():
    line = [[5 + i, 20 + 2 * i] for i in range(15)]
    gains = np.full((40, 60), -9, np.float32)
    gains[tuple(np.transpose(line))] = 3
    scores = slow_alignment(gains, alignment.SKIP, lambda score: score).astype(np.float32)
    assert alignment.best_path(scores).tolist() == line


@pytest.mark.parametrize(("width", "thinning"), [(64, 1), (128, 1), (64, 3)])
def test_the_rough_alignment_equals_its_twin(width, thinning):
    rng = np.random.default_rng(width)
    table = rng.integers(-80, 60, (252, width), np.int16)
    symbols = rng.integers(252, size=120, dtype=np.uint8)
    spans = np.array([[0, 50], [50, 50], [50, 52], [52, 55], [55, 120]])
    shifts = np.array([0, 3, 1, 7, 11])
    expected = []
    for (start, end), shift in zip(spans, shifts, strict=True):
        shape, pitch = np.divmod(symbols[start:end:thinning].astype(int), 12)
        gains = table[12 * shape + (pitch - shift) % 12]
        scores = slow_alignment(gains, shortlist.SKIP, lambda s: s - (s >> shortlist.FADE))
        expected.append(scores[2::3].max(axis=0, initial=0).sum())
    assert shortlist.align(table, symbols, spans, shifts, thinning).tolist() == expected


sequences = st.lists(st.integers(0, 23), min_size=1, max_size=16)


@settings(max_examples=60)
@given(sequences, st.lists(sequences, min_size=1, max_size=3), st.integers(0, 11))
def test_warping_equals_its_twin(query, others, shift):
    found = evolution_distances(np.uint8(query), [np.uint8(other) for other in others])
    for other, distance in zip(others, found[:, shift], strict=True):
        pair = [KEYS[i].transposed(shift) for i in query], [KEYS[i] for i in other]
        if (expected := slow_warp(*pair)) == np.inf:
            n = min(map(len, pair))
            expected = slow_warp(
                *([k[int((i + 0.5) * len(k) / n)] for i in range(n)] for k in pair)
            )
        assert distance == pytest.approx(expected)


@pytest.mark.parametrize("slower", [1, 3, LONGEST])
def test_a_much_slower_performance_in_another_key_has_no_distance(slower):
    keys = np.random.default_rng(0).integers(12, size=40).astype(np.uint8)
    (distances,) = evolution_distances(keys, [np.repeat((keys + 2) % 12, slower)])
    assert distances.argmin() == 2
    assert distances[2] == 0


def test_an_empty_sequence_is_as_far_as_can_be():
    empty, some = np.zeros(0, np.uint8), np.zeros(5, np.uint8)
    assert (evolution_distances(empty, [some]) == FARTHEST).all()
    assert (evolution_distances(some, [empty]) == FARTHEST).all()
    assert evolution_distances(some, []).shape == (0, 12)
