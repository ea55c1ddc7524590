"""One member of the key network in PyTorch: the twin of `indexer.detection.network`."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from indexer.detection.layer import standardise
from indexer.detection.network import DILATIONS, STEP, in_whole_steps, pooling
from indexer.features.spectrum import Floats

# Twice as many channels scored no better: the labelled data is the limit.
_CHANNELS = 10
_HIDDEN = 20
_DROPOUT = 0.1
_INTERVALS = (torch.arange(12)[:, None] - torch.arange(12)) % 12


class CircularLayer(nn.Module):
    def __init__(self, inputs: int, outputs: int, gain: float = 1) -> None:
        super().__init__()
        self.kernel = nn.Parameter(torch.randn(inputs, 12, outputs) * gain / (12 * inputs) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, inputs: Tensor) -> Tensor:
        matrix = self.kernel[:, _INTERVALS].swapaxes(2, 3).reshape(inputs.shape[1], -1)
        return torch.addmm(self.bias.repeat_interleave(12), inputs, matrix)


class Member(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        summary = 3 * (_CHANNELS + 2)
        self.layers = nn.ModuleDict(
            {
                "chord": CircularLayer(2, _CHANNELS),
                **{f"context{d}": CircularLayer(3 * _CHANNELS, _CHANNELS, 0.5) for d in DILATIONS},
                "hidden": CircularLayer(summary, _HIDDEN),
                "key": CircularLayer(_HIDDEN, 2, 0.3),
                "shortcut": CircularLayer(summary, 2, 0.3),
            }
        )

    def forward(self, clips: Sequence[Floats]) -> Tensor:
        """Scores, shape (clips, 24), for clips of any lengths."""
        chroma, mask, weights = _end_to_end([in_whole_steps(clip) for clip in clips])
        activations = self.layers["chord"](chroma).relu().unflatten(0, (-1, STEP)).mean(1) * mask
        for dilation in DILATIONS:
            padded = functional.pad(activations, (0, 0, dilation, dilation))
            around = torch.cat([padded[: -2 * dilation], activations, padded[2 * dilation :]], 1)
            activations = activations + self.layers[f"context{dilation}"](around).relu() * mask
        activations = torch.cat([activations, chroma.unflatten(0, (-1, STEP)).mean(1)], 1)
        channels = (weights @ activations).reshape(len(clips), -1, 12)
        summary = functional.dropout1d(channels, _DROPOUT, self.training).flatten(1)
        hidden = self.layers["hidden"](summary).relu()
        scores: Tensor = self.layers["key"](hidden) + self.layers["shortcut"](summary)
        return scores.float()

    def export(self) -> dict[str, Floats]:
        """The weights under the names that `KeyNetwork` reads, as an ensemble of one."""
        return {
            name.split(".")[1] + "_bias" * name.endswith("bias"): values.numpy()[None].copy()
            for name, values in self.state_dict().items()
        }


def _end_to_end(clips: Sequence[Floats]) -> tuple[Tensor, Tensor, Tensor]:
    """Lay clips in one row with gaps between, which wastes less than padding each to the longest.

    Returns the frames, a mask of the steps that are not gaps, and the matrix that pools each clip.
    """
    lengths, gap = [len(clip) // STEP for clip in clips], max(DILATIONS)
    total = sum(lengths) + gap * len(clips)
    total += -total % 128  # few distinct shapes, so that PyTorch can reuse its kernels
    frames = np.zeros((total * STEP, 24), np.float32)
    mask = np.zeros((total, 1), np.float32)
    weights = np.zeros((len(clips), 3, total), np.float32)
    start = 0
    for index, (clip, steps) in enumerate(zip(clips, lengths, strict=True)):
        frames[start * STEP : (start + steps) * STEP] = clip
        mask[start : start + steps] = 1
        weights[index, :, start : start + steps] = pooling(steps)
        start += steps + gap
    kind = torch.get_autocast_dtype("cpu") if torch.is_autocast_enabled("cpu") else torch.float32
    return (
        torch.from_numpy(standardise(frames)).to(kind),
        torch.from_numpy(mask).to(kind),
        torch.from_numpy(weights).flatten(0, 1).to(kind),
    )
