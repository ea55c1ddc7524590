from itertools import pairwise, product

import numpy as np
import pytest

from indexer.detection import network
from indexer.detection.model import CHORD_WEIGHTS, WEIGHTS
from indexer.detection.network import DILATIONS, PASSAGE, PASSAGE_HOP, STEP, KeyNetwork
from indexer.detection.viterbi import best_path


@pytest.fixture(scope="module")
def weights():
    with np.load(WEIGHTS) as saved:
        return dict(saved)


def random_frames(count):
    return np.random.default_rng(count).integers(1, 90, (count, 24), np.uint8)


def random_chords(count):
    return np.float32(np.random.default_rng(count).dirichlet(np.full(61, 0.05), count))


def plain_scores(weights, member, frames, probabilities):
    """One member, one step at a time, on activations shaped (channels, 12)."""

    def layer(name, inputs):
        kernel, bias = weights[name][member], weights[f"{name}_bias"][member]
        turns = [np.einsum("ip,ipo->o", np.roll(inputs, -tonic, 1), kernel) for tonic in range(12)]
        return (np.array(turns) + bias).T

    def classify(steps):
        summary = np.tensordot(network.pooling(len(steps)), steps, 1).reshape(-1, 12)
        hidden = layer("hidden", summary).clip(0)
        return (layer("key", hidden) + layer("shortcut", summary)).ravel()

    def in_context(name, series, reach):
        known, nothing = dict(enumerate(series)), np.zeros_like(series[0])
        around = [np.vstack([known.get(t + d, nothing) for d in (-reach, 0, reach)]) for t in known]
        return np.array([layer(name, inputs).clip(0) for inputs in around])

    def by_step(values):
        whole = np.pad(values, ((0, -len(values) % STEP), (0, 0)), "edge")
        return whole.reshape(-1, STEP, values.shape[1] // 12, 12)

    chroma = by_step(frames) / 32
    chroma = (chroma - chroma.mean(3, keepdims=True)) / np.sqrt(chroma.var(3, keepdims=True) + 0.05)
    major, minor, dominant, minor7, major7 = by_step(probabilities[:, :60]).mean(1).swapaxes(0, 1)
    chords = 2 * np.stack([major + dominant + major7, minor + minor7, dominant, minor7 + major7], 1)
    activations = [np.mean([layer("chroma", frame).clip(0) for frame in s], 0) for s in chroma]
    activations += in_context("chords", chords, 1)
    for reach in DILATIONS:
        activations += in_context(f"context{reach}", activations, reach)
    steps = np.concatenate([activations, chroma.mean(axis=1), chords], axis=1)
    starts = range(0, len(steps) - PASSAGE + 1, PASSAGE_HOP)
    return [classify(steps), *(classify(steps[start : start + PASSAGE]) for start in starts)]


@pytest.mark.parametrize("count", [4, 63, 64, 101])
def test_the_network_matches_its_plain_twin(weights, count):
    inputs = random_frames(count), random_chords(count)
    expected = np.array([plain_scores(weights, m, *inputs) for m in range(len(weights["key"]))])
    scores = KeyNetwork(weights).score(*inputs)
    np.testing.assert_allclose([scores.whole, *scores.passages], expected.mean(0), atol=1e-4)
    np.testing.assert_allclose(scores.members, expected[:, 0], atol=1e-4)


@pytest.mark.parametrize("count", [128, 132, 175, 176, 400])
def test_chunks_leave_no_seam(weights, monkeypatch, count):
    monkeypatch.setattr(network, "_CHUNK", 1000)
    whole = KeyNetwork(weights).score(random_frames(count), random_chords(count))
    monkeypatch.setattr(network, "_CHUNK", 32)
    chunked = KeyNetwork(weights).score(random_frames(count), random_chords(count))
    np.testing.assert_allclose(chunked.whole, whole.whole, atol=1e-4)
    np.testing.assert_allclose(chunked.passages, whole.passages, atol=1e-4)


@pytest.mark.parametrize("semitones", [1, 7])
def test_transposed_frames_give_transposed_scores(weights, semitones):
    def transposed(values):
        return np.roll(values.reshape(-1, 12), semitones, axis=1).reshape(values.shape)

    frames, chords, score = random_frames(80), random_chords(80), KeyNetwork(weights).score
    expected = transposed(score(frames, chords).whole)
    chords[:, :60] = transposed(chords[:, :60])
    np.testing.assert_allclose(score(transposed(frames), chords).whole, expected, atol=1e-4)


def test_the_models_are_under_a_megabyte():
    assert WEIGHTS.stat().st_size + CHORD_WEIGHTS.stat().st_size < 1e6


@pytest.mark.parametrize("cost", [0.1, 1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_path_beats_every_other(seed, cost):
    evidence = np.random.default_rng(seed).normal(size=(6, 3))

    def worth(path):
        return evidence[range(6), path].sum() - cost * sum(a != b for a, b in pairwise(path))

    assert tuple(best_path(evidence, cost)) == max(product(range(3), repeat=6), key=worth)
