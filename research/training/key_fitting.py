"""Training one member of the key network, in two stages."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from research.datasets.corpus import Sets
from research.datasets.examples import Example
from research.training.augmentation import Inputs, vary
from research.training.key_network import Batch, KeyModule, batch_of
from research.training.layer import Weights, export, one_cycle


class Stage(NamedTuple):
    batch: dict[str, int]
    """How many clips each set gives to a batch."""
    steps: int
    learning_rate: float
    masking: float
    """The chance that a clip loses its chroma or its chords."""


_MAIN = {"billboard": 16, "charts": 14, "composed": 6, "stems": 2, "songs": 3, "arranged": 2}
_PRETRAINING = Stage(_MAIN, 2400, 1e-2, masking=0.35)
# The second stage adds real recordings. The few labelled ones would soon be learnt by heart, so
# their share is small. The others are model-labelled.
_CHANGED = {"billboard": 21, "charts": 11, "composed": 5, "songs": 4, "arranged": 1}
_RECORDINGS = {"labelled": 3, "taught songs": 12, "taught beats": 5, "taught soundtracks": 8}
_FINE_TUNING = Stage(_MAIN | _CHANGED | _RECORDINGS, 1200, 5e-3, masking=0.25)
KEY_SETS = tuple(_FINE_TUNING.batch)

_CLUTTER = 0.6  # the most of a random real frame that is added to each; synthetic music has none
# The share of each set's clips that keep their true opening and close, where it is not the usual.
_UNCROPPED = {"composed": 0.5, "stems": 0.8, "songs": 0.4, "labelled": 0.5}
_USUALLY_UNCROPPED = 0.3
_MINOR_WEIGHT = 1.3  # only one Billboard song in six is minor
_SMOOTHING = 0.02
_SECOND_SEEDS = 2**20  # added to the seed, so that the second stage draws other clips
# A model-labelled key is a weighted vote of the member, as the first stage left it, and of the two
# teachers. They hear minor more often than Billboard's labellers do, so the vote leans a little to
# major.
_OWN_VOTE, _TEACHERS_VOTES = 0.5, (0.9, 0.25)
_GUESS_MINOR_BIAS = -0.1


def pretrain(sets: Sets, inputs: Mapping[Example, Inputs], seed: int) -> KeyModule:
    torch.manual_seed(seed)
    module = KeyModule()
    _learn(module, sets, inputs, _PRETRAINING, seed)
    return module


def fine_tune(
    module: KeyModule, sets: Sets, inputs: Mapping[Example, Inputs], seed: int
) -> Weights:
    _learn(module, sets, inputs, _FINE_TUNING, seed + _SECOND_SEEDS)
    return export(module.layers)


def _learn(
    module: KeyModule, sets: Sets, inputs: Mapping[Example, Inputs], stage: Stage, seed: int
) -> None:
    torch.manual_seed(seed)
    rng, clutter = np.random.default_rng(seed), _clutter([inputs[e] for e in sets["billboard"]])
    optimiser, schedule = one_cycle(module, stage.steps, stage.learning_rate, weight_decay=0.15)
    targets = {name: _targets(module, sets[name], inputs) for name in stage.batch}
    odds = np.where([e.label >= 12 for e in sets["billboard"]], _MINOR_WEIGHT, 1)
    chances = {"billboard": odds / odds.sum()}
    for _ in range(stage.steps):
        clips, wanted = [], []
        for name, count in stage.batch.items():
            chosen = rng.choice(len(sets[name]), count, p=chances.get(name))
            whole = _UNCROPPED.get(name, _USUALLY_UNCROPPED)
            wanted.append(targets[name][chosen])
            clips += [
                vary(rng, inputs[sets[name][i]], whole=whole, masking=stage.masking) for i in chosen
            ]
        scores = module(_cluttered(batch_of(clips), clutter))
        optimiser.zero_grad()
        _loss(scores, torch.cat(wanted)).backward()
        optimiser.step()
        schedule.step()


def _loss(scores: Tensor, targets: Tensor) -> Tensor:
    """Cross-entropy. Where a target accepts two keys, it is on the sum of their probabilities."""
    logarithms = scores.log_softmax(1)
    either = ((logarithms.exp() * targets).sum(1) + 1e-6).log()
    likelihood = torch.where(targets.sum(1) > 1.5, either, (logarithms * targets).sum(1))
    return -likelihood.mean() - _SMOOTHING * logarithms.mean()


@torch.no_grad()
def _targets(
    module: KeyModule, examples: Sequence[Example], inputs: Mapping[Example, Inputs]
) -> Tensor:
    """Shape (n, 24): the accepted keys, or for a set without keys the models' vote."""
    if examples[0].key:
        return torch.from_numpy(np.array([example.accepted_keys for example in examples]))
    scores = module.eval()(batch_of([inputs[example] for example in examples]))
    module.train()
    heard = torch.tensor(_TEACHERS_VOTES) @ torch.tensor(np.array([e.heard for e in examples]))
    guesses: Tensor = _OWN_VOTE * scores + heard + _GUESS_MINOR_BIAS * (torch.arange(24) >= 12)
    return guesses.softmax(1)


def _clutter(songs: Sequence[Inputs]) -> Tensor:
    """Real frames in all twelve keys, shape (n, 2, 12)."""
    frames = torch.from_numpy(np.concatenate([song[::40, :24] for song in songs]))
    return torch.cat([frames.float().view(-1, 2, 12).roll(turn, 2) for turn in range(12)])


def _cluttered(batch: Batch, clutter: Tensor) -> Batch:
    in_clip = (batch.pooling[:, 0] > 0).float()
    level = in_clip @ (_CLUTTER * torch.rand(in_clip.shape[1])) * batch.chroma[:, 0, 1].any(1)
    level = level[:, None, None, None]
    added = level * clutter[torch.randint(len(clutter), batch.chroma.shape[:2])]
    return batch._replace(chroma=(batch.chroma + added) / (1 + level**2).sqrt())
