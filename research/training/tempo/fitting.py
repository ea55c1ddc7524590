"""The tempo network in PyTorch, and its fitting."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from indexer.detection.tempo_network import CANDIDATES, PACE, STEPS_AN_OCTAVE, evidence
from research.training.layer import Weights, one_cycle
from research.training.tempo.examples import Example

# These were chosen by cross-validation, without the reserved artists.
_HIDDEN = 48
_STEPS = 1500
_DROPOUT = 0.15
_SPREAD = 0.8  # of the target round the label, in candidates
# Every example is played up to 14% faster or slower, which is 7 candidates. That spreads the few
# tempos of a DJ's set over all those between.
_SPEEDS = 7

_PACE = torch.from_numpy(PACE)


class TempoModule(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.input = nn.Linear(inputs, _HIDDEN, bias=False)
        self.pace = nn.Linear(_PACE.shape[1], _HIDDEN, bias=False)
        self.hidden, self.output = nn.Linear(_HIDDEN, _HIDDEN), nn.Linear(_HIDDEN, 1)

    def forward(self, inputs: Tensor) -> Tensor:
        """From shape (n, candidates, inputs) to (n, candidates + 1). No pulse scores 0."""
        hidden = self.hidden((self.input(inputs) + self.pace(_PACE)).relu()).relu()
        return nn.functional.pad(self.output(hidden)[..., 0], (0, 1))


def fit_tempo(shares: Mapping[str, tuple[Sequence[Example], int]], seed: int) -> Weights:
    """One member of the ensemble. Each set comes with how many of a batch are from it."""
    torch.manual_seed(seed)
    sets = [(*_tensors(examples), count) for examples, count in shares.values()]
    module = TempoModule(sets[0][0].shape[2])
    optimiser, schedule = one_cycle(module, _STEPS, 1e-2, weight_decay=0.05)
    for _ in range(_STEPS):
        inputs, places = map(torch.cat, zip(*(_draw(*each) for each in sets), strict=True))
        kept = torch.rand(len(inputs), 1, inputs.shape[2]) > _DROPOUT
        scores = module(inputs * (kept / (1 - _DROPOUT)))
        loss = nn.functional.cross_entropy(scores, _targets(places))
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return {
        name.replace(".weight", "").replace(".", "_"): np.atleast_2d(values.numpy().T)[None].copy()
        for name, values in module.state_dict().items()
    }


def _tensors(examples: Sequence[Example]) -> tuple[Tensor, Tensor]:
    """The evidence, and each tempo's place among the candidates, which is NaN for no pulse."""
    inputs = np.array([evidence(example.periodicity, _SPEEDS) for example in examples])
    tempos = np.array([example.tempo or np.nan for example in examples])
    places = STEPS_AN_OCTAVE * np.log2(tempos / CANDIDATES[0])
    return torch.from_numpy(inputs), torch.from_numpy(places).float()


def _draw(inputs: Tensor, places: Tensor, count: int) -> tuple[Tensor, Tensor]:
    chosen = torch.randint(len(inputs), (count,))
    faster = torch.randint(-_SPEEDS, _SPEEDS + 1, (count,))
    window = (_SPEEDS - faster)[:, None] + torch.arange(len(CANDIDATES))
    return inputs[chosen[:, None], window], places[chosen] + faster


def _targets(places: Tensor) -> Tensor:
    distances = (torch.arange(len(CANDIDATES)) - places[:, None]) / _SPREAD
    near = torch.softmax(-0.5 * distances.square(), 1).nan_to_num()
    return torch.cat([near, places.isnan()[:, None]], 1)
