"""Two open key models that have heard far more real music than ours, as teachers in training.

They are MusicalKeyCNN (Alexander Sommer, after Korzeniowski and Widmer 2018) and S-KEY (Kong et
al. 2025), both under the MIT licence. Each is read from a clone of its repository.
"""

import runpy
import sys
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType

import librosa
import numpy as np
import torch
from torch import nn

from indexer.features.spectrum import Floats
from research.datasets.examples import TEACHERS_RATE as RATE

_SHIFTS = (-2, 0, 2)  # semitones; MusicalKeyCNN's answer varies with the register
# Each model's outputs in the order of `KEYS`. MusicalKeyCNN's go round the Camelot wheel.
_CNN_ORDER = np.argsort([*(12 + (8 + 7 * np.arange(12)) % 12), *((11 + 7 * np.arange(12)) % 12)])
_SKEY_ORDER = np.argsort([*((9 + np.arange(12)) % 12), *(12 + (11 + np.arange(12)) % 12)])


class Teachers:
    def __init__(self, key_cnn: Path, skey: Path) -> None:
        self._key_cnn_folder, self._skey_folder = key_cnn, skey

    @torch.no_grad()
    def hear(self, audio: Floats) -> Floats:
        """Each teacher's log probabilities, shape (2, 24), for mono audio at `RATE`."""
        return np.array([self._by_key_cnn(audio), self._by_skey(audio)], np.float32)

    def _by_key_cnn(self, audio: Floats) -> Floats:
        """It takes 105 quarter tones from 65 Hz, five times a second, as they are at 44.1 kHz."""
        margin = 2 * max(_SHIFTS)
        lowest, bins = 65 * 2 ** (-margin / 24), 105 + 2 * margin
        spectrum = librosa.cqt(
            audio, sr=RATE, hop_length=4416, fmin=lowest, n_bins=bins, bins_per_octave=24
        )
        levels = torch.from_numpy(np.log1p(2**0.5 * np.abs(spectrum)))
        views = torch.stack([levels[margin + 2 * shift :][:105] for shift in _SHIFTS])
        scores = self._key_cnn(views[:, None]).log_softmax(1).numpy()[:, _CNN_ORDER]
        by_mode = zip(scores.reshape(-1, 2, 12), _SHIFTS, strict=True)
        mean: Floats = np.mean([np.roll(each, shift, axis=1) for each, shift in by_mode], axis=0)
        return mean.ravel()

    def _by_skey(self, audio: Floats) -> Floats:
        """It takes 84 semitones from A0, on a scale of 80 dB."""
        spectrum = np.abs(librosa.cqt(audio / np.abs(audio).max(), sr=RATE, fmin=27.5, n_bins=84))
        levels = torch.from_numpy(librosa.power_to_db(spectrum) / 80 + 1)
        scores: Floats = self._skey(levels[None, None]).log().numpy()[0, _SKEY_ORDER]
        return scores

    @cached_property
    def _key_cnn(self) -> nn.Module:
        network: nn.Module = runpy.run_path(str(self._key_cnn_folder / "model.py"))["KeyNet"]()
        checkpoint = self._key_cnn_folder / "checkpoints" / "keynet.pt"
        network.load_state_dict(torch.load(checkpoint, map_location="cpu"))
        return network.eval()

    @cached_property
    def _skey(self) -> nn.Module:
        # An empty package stands in for its own, which imports much that the network does not need.
        package = sys.modules["skey"] = ModuleType("skey")
        package.__path__ = [str(self._skey_folder / "skey")]
        network: nn.Module = import_module("skey.chromanet").ChromaNet(
            n_bins=84,
            n_harmonics=1,
            out_channels=[2, 3, 40, 40, 30, 10, 3],
            kernels=[7, 7, 7, 7, 7, 5, 5],
            temperature=1,
        )
        scalar = np.float64(0).__reduce__()[0]
        numbers = [(scalar, "numpy.core.multiarray.scalar"), np.dtype, np.dtypes.Float64DType]
        with torch.serialization.safe_globals([*numbers, np.dtypes.Float32DType]):
            saved = torch.load(self._skey_folder / "skey" / "models" / "skey.pt", "cpu")["stone"]
        prefix = "chromanet."
        network.load_state_dict(
            {name.removeprefix(prefix): each for name, each in saved.items() if prefix in name}
        )
        return network.eval()
