import numpy as np
import pytest

from indexer.detection.chord_network import DILATIONS, ChordNetwork
from indexer.detection.layer import standardise
from indexer.detection.model import CHORD_WEIGHTS
from indexer.detection.repetition import mean_of_repeats


@pytest.fixture(scope="module")
def weights():
    with np.load(CHORD_WEIGHTS) as saved:
        return dict(saved)


def random_frames(count):
    return np.random.default_rng(count).integers(1, 90, (count, 24), np.uint8)


def plain_repeats(chroma):
    """One frame at a time. A window is 4 frames, and a passage 7 windows."""
    size = len(chroma) + -len(chroma) % 16
    padded = np.pad(chroma, ((0, size + 4 - len(chroma)), (0, 0)))
    sums = [padded[start : start + 4].sum(axis=0) for start in range(size)]
    windows = [window / np.sqrt(window @ window + 1) for window in sums]

    def similarity(a, b):
        shifts = [s for s in range(-12, 13, 4) if min(a, b) + s >= 0 and max(a, b) + s < size]
        return sum(windows[a + s] @ windows[b + s] for s in shifts) / 7 * (abs(a - b) > 4)

    means = []
    for frame in range(len(chroma)):
        scores = [similarity(frame - frame % 4, other) for other in range(size)]
        places = [block + np.argmax(scores[block : block + 16]) for block in range(0, size, 16)]
        best = sorted(places, key=scores.__getitem__)[-6:]
        weights = np.array([max(scores[place], 0) ** 2 for place in best])
        means.append(weights @ padded[np.add(best, frame % 4)] / (weights.sum() + 0.05))
    return np.array(means)


def plain_probabilities(weights, frames):
    """One frame at a time, on activations shaped (channels, 12)."""

    def layer(name, inputs):
        kernel, bias = weights[name][0], weights[f"{name}_bias"][0]
        turns = [np.einsum("ip,ipo->o", np.roll(inputs, -root, 1), kernel) for root in range(12)]
        return (np.array(turns) + bias).T

    def in_context(name, series, reach):
        known, nothing = dict(enumerate(series)), np.zeros_like(series[0])
        around = [np.vstack([known.get(t + d, nothing) for d in (-reach, 0, reach)]) for t in known]
        return np.array([layer(name, inputs).clip(0) for inputs in around])

    chroma = standardise(frames)
    inputs = np.hstack([chroma, mean_of_repeats(chroma)]).reshape(-1, 4, 12)
    activations = in_context("input", inputs, 1)
    for reach in DILATIONS:
        activations += in_context(f"context{reach}", activations, reach)
    scores = [layer("output", frame) for frame in activations]
    odds = np.exp([[*each[:-1].ravel(), each[-1].mean()] for each in scores])
    return odds / odds.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("count", [1, 16, 37, 125])
def test_the_repeats_match_their_plain_twin(count):
    chroma = standardise(random_frames(count))
    np.testing.assert_allclose(mean_of_repeats(chroma), plain_repeats(chroma), atol=1e-4)


@pytest.mark.parametrize("count", [1, 7, 50])
def test_the_network_matches_its_plain_twin(weights, count):
    frames = random_frames(count)
    found = ChordNetwork(weights).probabilities(frames)
    np.testing.assert_allclose(found, plain_probabilities(weights, frames), atol=1e-4)


def test_transposed_frames_give_transposed_chords(weights):
    def transposed(values):
        return np.roll(values.reshape(len(values), -1, 12), 5, axis=2).reshape(values.shape)

    frames, classify = random_frames(80), ChordNetwork(weights).probabilities
    expected = transposed(classify(frames)[:, :-1])
    np.testing.assert_allclose(classify(transposed(frames))[:, :-1], expected, atol=1e-4)
