"""Fitting the key network, the no-key classifier and the calibration."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import softmax
from torch import nn
from torch.nn.functional import cross_entropy

from indexer.detection.ensemble import calibrated
from indexer.detection.keyless import REASONS, describe
from indexer.detection.network import KeyNetwork
from indexer.features.spectrum import Floats
from training.augmentation import Augmenter
from training.corpus import Sets
from training.examples import Example
from training.network import Member

Weights = dict[str, Floats]


class Stage(NamedTuple):
    batch: dict[str, int]
    """How many clips each set gives to a batch."""
    steps: int
    learning_rate: float


_GROUNDING = Stage({"billboard": 20, "composed": 12, "songs": 3}, 2400, 6e-3)
# Mixed into the first stage, the few labelled clips are learnt by heart and teach little. So they
# only adjust the head, briefly. Their share is a balance: nearly all their blues are labelled
# minor and Billboard's major, so more of them gains on the one set and loses on the other.
_ADAPTING = Stage({**_GROUNDING.batch, "labelled": 18, "unlabelled": 4}, 120, 2e-3)
_HEAD = ("hidden", "key", "shortcut")
# The share of each set's clips that keep their true opening and close.
_UNCROPPED = {"billboard": 0.25, "labelled": 0.5, "composed": 0.5, "songs": 0.4, "unlabelled": 0}
_MINOR_WEIGHT = 1.5  # only one Billboard song in six is minor
_SHARPENING = 1.5  # of the network's own guesses, before it learns from them
# How often each set's examples are shown to the no-key classifier. Real music matters most.
_GATE_REPEATS = {"labelled": 3, "unlabelled": 3, "excerpts": 1, "composed": 1, "songs": 1}
_GATE_UNITS = 24


def fit_network(sets: Sets, seed: int) -> Weights:
    """Train one member. In the second stage it also learns its own keys for the unlabelled set."""
    torch.manual_seed(seed)
    rng, member = np.random.default_rng(seed), Member()
    _learn(member, sets, _GROUNDING, rng)
    for name, layer in member.layers.items():
        layer.requires_grad_(name in _HEAD)
    _learn(member, sets, _ADAPTING, rng)
    return member.export()


def fit_gate(sets: Sets, seed: int) -> Weights:
    """Train one member of the classifier that tells music from what has no key."""
    music = [e for name, repeats in _GATE_REPEATS.items() for e in sets[name] * repeats]
    kinds = [0] * len(music) + [1 + list(REASONS).index(e.name) for e in sets["keyless"]]
    described = [describe(e.sounding, e.known_texture) for e in music + sets["keyless"]]
    features = torch.from_numpy(np.array(described))
    mean, spread, classes = features.mean(0), features.std(0), torch.tensor(kinds)
    torch.manual_seed(seed)
    gate, verdict = nn.Linear(len(mean), _GATE_UNITS), nn.Linear(_GATE_UNITS, 1 + len(REASONS))
    model = nn.Sequential(gate, nn.ReLU(), verdict)
    optimiser = torch.optim.AdamW(model.parameters(), 1e-2, weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, 2000)
    for _ in range(schedule.T_max):
        batch = torch.randint(len(features), (256,))
        # The noise keeps it from leaning on any one measure, in which synthesis may be unreal.
        inputs = (features[batch] - mean) / spread + 0.35 * torch.randn(len(batch), len(mean))
        optimiser.zero_grad()
        cross_entropy(model(inputs), classes[batch]).backward()
        optimiser.step()
        schedule.step()
    tensors = {
        "gate": (gate.weight / spread).T,
        "gate_bias": gate.bias - gate.weight @ (mean / spread),
        "verdict": verdict.weight.T,
        "verdict_bias": verdict.bias,
    }
    return {name: tensor.detach().numpy()[None] for name, tensor in tensors.items()}


def fit_calibration(groups: Sequence[tuple[Floats, Sequence[Example]]]) -> Floats:
    """The parameters of `calibrated` that best explain out-of-fold scores. Groups count alike."""
    lengths = [np.array([[len(e.sounding)] for e in found], np.float32) for _, found in groups]

    def surprise(logarithms: NDArray[np.float64]) -> float:
        total = 0.0
        for (scores, found), frames in zip(groups, lengths, strict=True):
            probabilities = calibrated(scores, frames, np.exp(logarithms).astype(np.float32))
            total -= np.log(probabilities[np.arange(len(found)), [e.label for e in found]]).mean()
        return total

    best = minimize(surprise, [0.1, 2], method="Nelder-Mead")
    return np.array(np.exp(best.x), np.float32)


def _learn(member: Member, sets: Sets, stage: Stage, rng: np.random.Generator) -> None:
    augmenter = Augmenter(rng, sets["billboard"])
    optimiser = torch.optim.AdamW(member.parameters(), weight_decay=0.15, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, stage.learning_rate, stage.steps, pct_start=0.1, cycle_momentum=False
    )
    targets = {name: _targets(member, sets[name], name == "unlabelled") for name in stage.batch}
    odds = np.where(targets["billboard"][:, 12:].any(axis=1), _MINOR_WEIGHT, 1)
    probabilities = {"billboard": odds / odds.sum()}
    for _ in range(stage.steps):
        clips, wanted = [], []
        for name, count in stage.batch.items():
            for index in rng.choice(len(sets[name]), count, p=probabilities.get(name)):
                frames, ours = sets[name][index].sounding, name != "billboard"
                clips.append(augmenter.vary(frames, whole=_UNCROPPED[name], smooth=ours))
                wanted.append(targets[name][index])
        with torch.autocast("cpu", torch.bfloat16):
            scores = member(clips)
        optimiser.zero_grad()
        cross_entropy(scores, torch.from_numpy(np.array(wanted)), label_smoothing=0.02).backward()
        optimiser.step()
        schedule.step()


def _targets(member: Member, examples: Sequence[Example], guessed: bool) -> Floats:
    """The key probabilities to learn, shape (n, 24): the labels, or the member's own guesses."""
    if not guessed:
        return np.eye(24, dtype=np.float32)[[example.label for example in examples]]
    network = KeyNetwork(member.export())
    scores = np.array([network.score(example.sounding).whole for example in examples])
    guesses: Floats = softmax(_SHARPENING * scores, axis=1)
    return guesses
