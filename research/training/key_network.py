"""One member of the key network in PyTorch: the twin of `indexer.detection.network`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from indexer.detection.network import DILATIONS, STEP, in_whole_steps, pooling
from research.training.augmentation import Inputs
from research.training.layer import CircularLayer

_CHANNELS = 10  # more, or more context layers, scored no better: the labelled data is the limit
_HIDDEN = 20
_DROPOUT = 0.1


class Batch(NamedTuple):
    """Clips in one row with gaps between, which wastes less than padding each to the longest."""

    chroma: Tensor
    """Shape (steps, STEP, 2, 12)."""
    chords: Tensor
    """Shape (steps, 4, 12)."""
    pooling: Tensor
    """Shape (steps, 3, clips): each step's weight in each clip's whole, opening and close."""


def batch_of(clips: Sequence[Inputs]) -> Batch:
    lengths, gap = [-(-len(clip) // STEP) for clip in clips], max(DILATIONS)
    total = sum(lengths) + gap * len(clips)
    total += -total % 128  # few distinct shapes, so that PyTorch can reuse its kernels
    frames = np.zeros((total * STEP, 72), np.float16)
    weights = np.zeros((total, 3, len(clips)), np.float32)
    start = 0
    for index, (clip, steps) in enumerate(zip(clips, lengths, strict=True)):
        frames[start * STEP : (start + steps) * STEP] = in_whole_steps(clip)
        weights[start : start + steps, :, index] = pooling(steps).T
        start += steps + gap
    inputs = torch.from_numpy(frames).float().view(total, STEP, 6, 12)
    return Batch(inputs[:, :, :2], inputs[:, :, 2:].mean(1), torch.from_numpy(weights))


class KeyModule(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        summary = 3 * (_CHANNELS + 6)
        self.layers = nn.ModuleDict(
            {
                "chroma": CircularLayer(2, _CHANNELS),
                "chords": CircularLayer(4, _CHANNELS, 1),
                **{f"context{d}": CircularLayer(_CHANNELS, _CHANNELS, d, 0.5) for d in DILATIONS},
                "hidden": CircularLayer(summary, _HIDDEN),
                "key": CircularLayer(_HIDDEN, 2, gain=0.3),
                "shortcut": CircularLayer(summary, 2, gain=0.3),
            }
        )

    def forward(self, batch: Batch) -> Tensor:
        """Scores, shape (clips, 24)."""
        chroma = batch.chroma.permute(3, 2, 1, 0).contiguous()
        chords = batch.chords.permute(2, 1, 0).contiguous()
        in_clip = batch.pooling[:, 0].any(1)
        by_frame = self.layers["chroma"](chroma.flatten(2)).relu().unflatten(2, (STEP, -1))
        activations = (by_frame.mean(2) + self.layers["chords"](chords).relu()) * in_clip
        for dilation in DILATIONS:
            context = self.layers[f"context{dilation}"](activations).relu()
            activations = activations + context * in_clip
        activations = torch.cat([activations, chroma.mean(2), chords], 1)
        pooled = (activations @ batch.pooling.flatten(1)).unflatten(2, (3, -1))
        summary = pooled.swapaxes(1, 2).flatten(1, 2)
        summary = summary * functional.dropout(torch.ones_like(summary[0]), _DROPOUT, self.training)
        hidden = self.layers["hidden"](summary).relu()
        scores: Tensor = self.layers["key"](hidden) + self.layers["shortcut"](summary)
        return scores.permute(2, 1, 0).flatten(1)
