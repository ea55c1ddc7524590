"""Whole-track statistics that tell pitched music from noise, drums and speech.

Chroma frames cannot: whitening makes anything look like notes. The vector holds five measures for
each of the seven octaves from A0, then two of how the level jumps between frames, and last the
tuning in semitones. None depends on gain or length.

| Measure     | Is high when                                                  |
|-------------|---------------------------------------------------------------|
| contrast    | the spectrum has sharp peaks                                  |
| in tune     | the peaks lie on one grid of semitones                        |
| held        | the peaks are still there 372 ms later                        |
| fixed       | the same peaks are there throughout, as with a drum or a hum  |
| share       | the octave is loud beside the others                          |
"""

import numpy as np

from indexer.features.spectrum import BIN_PITCHES, OCTAVES, Floats
from indexer.features.tuning import estimate_tuning, tuning_vectors

TEXTURE_SIZE = 5 * OCTAVES + 3

_LAG = 2  # the nearest frames whose windows share no samples
_TINY = 1e-9


class TextureMeter:
    """Running sums over the sounding frames of a track."""

    def __init__(self) -> None:
        self._frames = 0
        self._sums = np.zeros((5, len(BIN_PITCHES)))
        self._level_steps = np.zeros(2)

    def add(self, spectrum: Floats, whitened: Floats, contrast: Floats) -> None:
        """Take in consecutive frames of a log spectrum and of what `whiten` made of it."""
        level = spectrum.sum(axis=1) + np.float32(_TINY)
        self._frames += len(spectrum)
        self._sums += (
            whitened.sum(axis=0),
            np.einsum("tb,tb->b", whitened, whitened),
            np.einsum("tb,tb->b", whitened[_LAG:], whitened[:-_LAG]),
            contrast.sum(axis=0),
            (1 / level) @ spectrum,
        )
        steps = np.abs(np.diff(np.log(level)))
        self._level_steps += (np.minimum(steps, 2).sum(), np.count_nonzero(steps > 0.7))

    def tuning(self) -> float:
        """Cents from 440 Hz, judged on all the frames so far."""
        return estimate_tuning(self._sums[0])

    def texture(self) -> Floats:
        """Shape (TEXTURE_SIZE,); zeros if nothing has sounded."""
        if not self._frames:
            return np.zeros(TEXTURE_SIZE, np.float32)
        means = self._sums / self._frames
        peaks, power, lagged, contrast, share = means.reshape(5, OCTAVES, -1).mean(axis=2)
        in_tune = tuning_vectors(means[0]) * np.exp(-2j * np.pi * self.tuning() / 100)
        variance = power - peaks**2 + _TINY
        lagged *= self._frames / max(self._frames - _LAG, 1)
        measures = (
            contrast,
            in_tune.real.reshape(OCTAVES, -1).mean(axis=1) / (3 * peaks + _TINY),
            np.clip((lagged - peaks**2) / variance, -1, 1),
            means[0].reshape(OCTAVES, -1).var(axis=1) / variance,
            share / (share.sum() + _TINY),
            self._level_steps / self._frames,
            [self.tuning() / 100],
        )
        return np.concatenate(measures).astype(np.float32)
