"""The circular convolution in PyTorch: the twin of `indexer.detection.layer`."""

import torch
from torch import Tensor, nn

from indexer.detection.layer import BASIS, ROTATIONS
from indexer.features.spectrum import Floats

Weights = dict[str, Floats]

_BASIS, _ROTATIONS = torch.from_numpy(BASIS), torch.from_numpy(ROTATIONS)


class CircularLayer(nn.Module):
    """Time wraps round at the ends, which is quicker than padding. Callers leave a gap there."""

    def __init__(self, channels: int, outputs: int, dilation: int = 0, gain: float = 1) -> None:
        super().__init__()
        inputs = 3 * channels if dilation else channels
        self.kernel = nn.Parameter(torch.randn(inputs, 12, outputs) * gain / (12 * inputs) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))
        self._dilation = dilation

    def forward(self, inputs: Tensor) -> Tensor:
        """From shape (12, channels, time) to (12, outputs, time)."""
        time, outputs = inputs.shape[2], len(self.bias)
        blocks = torch.einsum("pfba,ipo->fboai", _ROTATIONS, self.kernel)
        waves = (_BASIS @ inputs.flatten(1)).view(inputs.shape)
        if shift := self._dilation:
            waves = torch.cat([waves.roll(shift, 2), waves, waves.roll(-shift, 2)], 1)
        mixed = blocks.reshape(6, 2 * outputs, -1) @ waves.view(6, -1, time)
        result = (_BASIS.T @ mixed.view(12, -1)).view(12, outputs, time)
        return result + self.bias[:, None].to(result.dtype)


def export(layers: nn.ModuleDict) -> Weights:
    """The weights under the names that the NumPy networks read, as an ensemble of one."""
    return {
        name.split(".")[0] + "_bias" * name.endswith("bias"): values.numpy()[None].copy()
        for name, values in layers.state_dict().items()
    }


def one_cycle(
    model: nn.Module, steps: int, learning_rate: float, weight_decay: float
) -> tuple[torch.optim.Optimizer, torch.optim.lr_scheduler.LRScheduler]:
    """AdamW, and a schedule that warms up for a tenth of the steps and then decays to nothing."""
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=weight_decay, fused=True)
    return optimiser, torch.optim.lr_scheduler.OneCycleLR(
        optimiser, learning_rate, steps, pct_start=0.1, cycle_momentum=False
    )
