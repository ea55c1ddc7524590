"""Training the classifier that tells music from what has no key."""

import numpy as np
import torch
from torch import nn
from torch.nn.functional import cross_entropy

from indexer.detection.keyless import REASONS, describe
from research.datasets.corpus import Sets
from research.training.layer import Weights

# How often each set's examples are shown. Real music matters most, and beats are nearest to drums.
_REPEATS = {"labelled": 3, "unlabelled": 3, "beats": 6, "excerpts": 1}
_REPEATS |= {"composed": 1, "stems": 1, "songs": 1}
_UNITS = 24


def fit_keyless(sets: Sets, seed: int) -> Weights:
    """Train one member."""
    music = [e for name, repeats in _REPEATS.items() for e in sets[name] * repeats]
    kinds = [0] * len(music) + [1 + list(REASONS).index(e.name) for e in sets["keyless"]]
    described = [describe(e.sounding, e.known_texture) for e in music + sets["keyless"]]
    features = torch.from_numpy(np.array(described))
    mean, spread, classes = features.mean(0), features.std(0), torch.tensor(kinds)
    torch.manual_seed(seed)
    hidden, output = nn.Linear(len(mean), _UNITS), nn.Linear(_UNITS, 1 + len(REASONS))
    model = nn.Sequential(hidden, nn.ReLU(), output)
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
        "sound_hidden": (hidden.weight / spread).T,
        "sound_hidden_bias": hidden.bias - hidden.weight @ (mean / spread),
        "sound_kind": output.weight.T,
        "sound_kind_bias": output.bias,
    }
    return {name: tensor.detach().numpy()[None] for name, tensor in tensors.items()}
