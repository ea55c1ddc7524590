"""The chord network in PyTorch, and its training."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from indexer.detection.chord_network import DILATIONS, chord_inputs
from indexer.detection.layer import standardise
from indexer.theory.chords import CHORDS, NO_CHORD, Quality
from research.datasets.chord_labels import ROOT_ONLY, UNKNOWN
from research.datasets.corpus import Sets
from research.datasets.examples import Example
from research.training.layer import CircularLayer, Weights, export, one_cycle

_CHANNELS = 12  # 20 scored no better, and the scan pays for each
_STEPS = 5000
# How many crops each set gives to a batch.
_BATCH = {"billboard": 21, "arranged": 3, "composed": 5, "drills": 2, "keyless": 1}
_CROP = 64  # frames
_CLIP = 160  # frames: 30 s
_CLUTTER = 0.4  # the most of another frame that is added to each
_SEVENTHS_WEIGHT = 0.4  # of the loss on the whole chord, beside that on its triad
# Added to a label's probability in the loss, so that a wrong label pulls little.
_LABEL_DOUBT = 0.01
# In a few songs the chroma and the labels disagree throughout. There the loudest bass note is the
# labelled root no more often than by chance.
_LEAST_AGREEMENT = 0.1


class ChordModule(nn.Module):
    """The twin of `indexer.detection.chord_network.ChordNetwork`."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict(
            {
                "input": CircularLayer(4, _CHANNELS, 1),
                **{f"context{d}": CircularLayer(_CHANNELS, _CHANNELS, d, 0.5) for d in DILATIONS},
                "output": CircularLayer(_CHANNELS, len(Quality) + 1, gain=0.5),
            }
        )

    def forward(self, inputs: Tensor) -> Tensor:
        """From shape (12, 4, n) to probabilities, shape (61, n)."""
        activations = self.layers["input"](inputs).relu()
        for dilation in DILATIONS:
            activations = activations + self.layers[f"context{dilation}"](activations).relu()
        scores = self.layers["output"](activations).swapaxes(0, 1).flatten(0, 1).float()
        return torch.cat([scores[:NO_CHORD], scores[NO_CHORD:].mean(0, keepdim=True)]).softmax(0)


def fit_chords(sets: Sets, seed: int) -> Weights:
    torch.manual_seed(seed)
    data = {name: _end_to_end(_labelled(name, sets[name])) for name in _BATCH}
    clutter = data["billboard"][0]
    exact, triads = _accepted_chords()
    module = ChordModule()
    optimiser, schedule = one_cycle(module, _STEPS, 1e-2, weight_decay=0.05)
    for _ in range(_STEPS):
        crops = [_crops(*data[name], count) for name, count in _BATCH.items()]
        inputs, labels = (torch.cat(arrays) for arrays in zip(*crops, strict=True))
        level = _CLUTTER * torch.rand(len(labels) // _CROP, 1, 1).repeat_interleave(_CROP, 0)
        inputs[:, :2] += level * clutter[torch.randint(len(clutter), labels.shape), :2]
        with torch.autocast("cpu", torch.bfloat16):
            probabilities = module(inputs.permute(2, 1, 0).contiguous()).T
        losses = [
            -((probabilities * accepted[labels]).sum(1) + _LABEL_DOUBT).log().mean()
            for accepted in (triads, exact)
        ]
        optimiser.zero_grad()
        (losses[0] + _SEVENTHS_WEIGHT * losses[1]).backward()
        optimiser.step()
        schedule.step()
    return export(module.layers)


def labels_fit_chroma(song: Example) -> bool:
    labels = song.known_chords
    bass = standardise(song.frames)[:, :12].argmax(axis=1)
    return bool((bass == labels % 12)[labels < NO_CHORD].mean() >= _LEAST_AGREEMENT)


def _labelled(name: str, examples: Sequence[Example]) -> list[Example]:
    if name == "keyless":
        return [replace(e, chords=np.full(len(e.frames), NO_CHORD, np.uint8)) for e in examples]
    if name != "billboard":
        return [example for example in examples if example.chords is not None]
    songs = [song for song in examples if labels_fit_chroma(song)]
    # A clip has fewer repeats than a whole song, and the network must do without them too.
    return songs + [
        replace(song, frames=song.frames[at:][:_CLIP], chords=song.known_chords[at:][:_CLIP])
        for song in songs
        for at in (0, len(song.frames) // 2)
    ]


def _end_to_end(examples: Sequence[Example]) -> tuple[Tensor, Tensor]:
    """The inputs, shape (n, 4, 12), and the labels of all the sounding frames."""
    inputs = [torch.from_numpy(chord_inputs(e.sounding).T).bfloat16() for e in examples]
    labels = np.concatenate([e.known_chords[e.frames.any(axis=1)] for e in examples])
    return torch.cat(inputs).contiguous(), torch.from_numpy(labels).long()


def _crops(inputs: Tensor, labels: Tensor, count: int) -> tuple[Tensor, Tensor]:
    """Random stretches, each up to 28% faster or slower, laid end to end."""
    tempo = torch.exp(0.5 * (torch.rand(count, 1) - 0.5))
    starts = torch.randint(len(labels) - 2 * _CROP, (count, 1))
    frames = (starts + (tempo * torch.arange(_CROP)).long()).flatten()
    return inputs[frames], labels[frames]


def _accepted_chords() -> tuple[Tensor, Tensor]:
    """Which answers are right for each label, shape (labels, 61): exactly, and as a triad."""
    exact = torch.eye(UNKNOWN + 1, NO_CHORD + 1)
    exact[ROOT_ONLY:UNKNOWN, :NO_CHORD] = torch.eye(12).repeat(1, len(Quality))
    exact[UNKNOWN] = 1
    triads = exact.clone()
    triad_of = torch.tensor([chord.triad.index for chord in CHORDS])
    triads[:NO_CHORD, :NO_CHORD] = triad_of[:, None] == triad_of
    return exact, triads
