from itertools import pairwise, product

import numpy as np
import pytest

from indexer.detection import network
from indexer.detection.model import WEIGHTS
from indexer.detection.network import DILATIONS, PASSAGE, PASSAGE_HOP, STEP, KeyNetwork
from indexer.detection.viterbi import best_path


@pytest.fixture(scope="module")
def weights():
    with np.load(WEIGHTS) as saved:
        return dict(saved)


def random_frames(count):
    return np.random.default_rng(count).integers(1, 90, (count, 24), np.uint8)


def plain_scores(weights, member, frames):
    """One member, one step at a time, on activations shaped (channels, 12)."""

    def layer(name, inputs):
        kernel, bias = weights[name][member], weights[f"{name}_bias"][member]
        turns = [np.einsum("ip,ipo->o", np.roll(inputs, -tonic, 1), kernel) for tonic in range(12)]
        return (np.array(turns) + bias).T

    def classify(steps):
        summary = np.tensordot(network.pooling(len(steps)), steps, 1).reshape(-1, 12)
        hidden = layer("hidden", summary).clip(0)
        return (layer("key", hidden) + layer("shortcut", summary)).ravel()

    chroma = (
        np.pad(frames, ((0, -len(frames) % STEP), (0, 0)), "edge").reshape(-1, STEP, 2, 12) / 32
    )
    chroma = (chroma - chroma.mean(3, keepdims=True)) / np.sqrt(chroma.var(3, keepdims=True) + 0.05)
    activations = [np.mean([layer("chord", frame).clip(0) for frame in step], 0) for step in chroma]
    for reach in DILATIONS:
        known, nothing = dict(enumerate(activations)), np.zeros_like(activations[0])
        around = [np.vstack([known.get(t + d, nothing) for d in (-reach, 0, reach)]) for t in known]
        activations = [known[t] + layer(f"context{reach}", around[t]).clip(0) for t in known]
    steps = np.concatenate([activations, chroma.mean(axis=1)], axis=1)
    starts = range(0, len(steps) - PASSAGE + 1, PASSAGE_HOP)
    return [classify(steps), *(classify(steps[start : start + PASSAGE]) for start in starts)]


@pytest.mark.parametrize("count", [4, 63, 64, 101])
def test_the_network_matches_its_plain_twin(weights, count):
    frames = random_frames(count)
    expected = np.mean([plain_scores(weights, m, frames) for m in range(len(weights["key"]))], 0)
    scores = KeyNetwork(weights).score(frames)
    np.testing.assert_allclose([scores.whole, *scores.passages], expected, atol=1e-4)


@pytest.mark.parametrize("count", [128, 132, 175, 176, 400])
def test_chunks_leave_no_seam(weights, monkeypatch, count):
    monkeypatch.setattr(network, "_CHUNK", 1000)
    whole = KeyNetwork(weights).score(random_frames(count))
    monkeypatch.setattr(network, "_CHUNK", 32)
    chunked = KeyNetwork(weights).score(random_frames(count))
    np.testing.assert_allclose(chunked.whole, whole.whole, atol=1e-4)
    np.testing.assert_allclose(chunked.passages, whole.passages, atol=1e-4)


@pytest.mark.parametrize("semitones", [1, 7])
def test_transposed_frames_give_transposed_scores(weights, semitones):
    def transposed(values):
        return np.roll(values.reshape(-1, 2, 12), semitones, axis=2).reshape(values.shape)

    frames, score = random_frames(80), KeyNetwork(weights).score
    expected = transposed(score(frames).whole)
    np.testing.assert_allclose(score(transposed(frames)).whole, expected, atol=1e-4)


def test_the_model_is_under_a_megabyte():
    assert WEIGHTS.stat().st_size < 1e6


@pytest.mark.parametrize("cost", [0.1, 1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_path_beats_every_other(seed, cost):
    evidence = np.random.default_rng(seed).normal(size=(6, 3))

    def worth(path):
        return evidence[range(6), path].sum() - cost * sum(a != b for a, b in pairwise(path))

    assert tuple(best_path(evidence, cost)) == max(product(range(3), repeat=6), key=worth)
