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


class Portion(NamedTuple):
    clips: int
    whole: float
    """The share of them that is not cropped."""


# The labelled set's portion is a balance: more of it gains on that set, whose blues are nearly all
# labelled minor, and loses on Billboard, whose blues are major.
BATCH = {
    "billboard": Portion(22, 0.25),
    "labelled": Portion(6, 0.5),
    "composed": Portion(11, 0.5),
    "songs": Portion(3, 0.4),
    "unlabelled": Portion(3, 0),
}
_MINOR_WEIGHT = 1.5  # only one Billboard song in six is minor
_LEARNING_RATE = 6e-3
_SHARPENING = 1.5  # of the network's own guesses, before it learns from them
# How often each set's examples are shown to the no-key classifier. Real music matters most.
_GATE_REPEATS = {"labelled": 3, "unlabelled": 3, "excerpts": 1, "composed": 1, "songs": 1}
_GATE_UNITS = 24


def fit_network(sets: Sets, steps: int, seed: int) -> Weights:
    """Train one member. From halfway it also learns its own keys for the unlabelled recordings."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    member, augmenter = Member(), Augmenter(rng, sets["billboard"])
    optimiser = torch.optim.AdamW(member.parameters(), weight_decay=0.15, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.1, cycle_momentum=False
    )
    one_hot = np.eye(24, dtype=np.float32)
    targets = {n: one_hot[[e.label for e in sets[n]]] for n in BATCH if n != "unlabelled"}
    odds = np.where(targets["billboard"][:, 12:].any(axis=1), _MINOR_WEIGHT, 1)
    chances = {"billboard": odds / odds.sum()}
    for step in range(steps):
        if step == steps // 2:
            network = KeyNetwork(member.export())
            guesses = np.array([network.score(e.sounding).whole for e in sets["unlabelled"]])
            targets["unlabelled"] = softmax(_SHARPENING * guesses, axis=1)
        clips, wanted = [], []
        for name, keys in targets.items():
            for index in rng.choice(len(keys), BATCH[name].clips, p=chances.get(name)):
                frames, ours = sets[name][index].sounding, name != "billboard"
                clips.append(augmenter.vary(frames, whole=BATCH[name].whole, smooth=ours))
                wanted.append(keys[index])
        with torch.autocast("cpu", torch.bfloat16):
            scores = member(clips)
        optimiser.zero_grad()
        cross_entropy(scores, torch.from_numpy(np.array(wanted)), label_smoothing=0.02).backward()
        optimiser.step()
        schedule.step()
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
            chances = calibrated(scores, frames, np.exp(logarithms).astype(np.float32))
            total -= np.log(chances[np.arange(len(found)), [e.label for e in found]]).mean()
        return total

    best = minimize(surprise, [0.1, 2], method="Nelder-Mead")
    return np.array(np.exp(best.x), np.float32)
