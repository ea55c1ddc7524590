"""Bass and treble chroma, from a stream of samples.

The steps are those of NNLS chroma (Mauch and Dixon 2010): a log-frequency spectrum, whitening,
tuning, an approximate transcription, and a fold of the notes into pitch classes.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import HOP, NOTES, WINDOW, Floats, log_spectrum, magnitudes, whiten
from indexer.features.texture import TextureMeter
from indexer.features.transcription import NOTE_PITCHES, transcribe

CHROMA_SCALE = 32  # a stored byte is this many times a note strength

_BATCH = 64  # frames whose spectra are made at once
# Frames held back until their tuning is known: 12.7 minutes, 4 MB. A longer recording is
# transcribed in parts of this length, with the tuning of all that has been read by then.
_HELD_FRAMES = 4096
_SILENCE = 2e-5  # a spectral peak of -94 dBFS, above that of 16-bit dither
_QUIET = 1e-3  # 60 dB below the loudest frame is the hiss between songs
_LOUDEST_SAMPLE = 1e6  # float files may pass 1; only damaged ones come near this
_BASS_NOTES = 37  # the bass window spans A0 to A3, the treble window all seven octaves


@dataclass(frozen=True, slots=True, eq=False)
class Chromagram:
    """All that is kept of a track's harmony. Pitch classes count from C."""

    frames: NDArray[np.uint8]
    """Shape (n, 24): 12 bass, then 12 treble bins, every `FRAME_SECONDS`. Silence is all zero."""
    tuning: float
    """Cents from A = 440 Hz, between -50 and 50. The frames are corrected for it."""
    texture: Floats
    """Shape (TEXTURE_SIZE,): see `indexer.features.texture`."""


class ChromaExtractor:
    """Turns one track into a `Chromagram`. How the samples are cut into blocks does not matter."""

    def __init__(self) -> None:
        # The lead-in centres frame i on samples i * HOP to (i + 1) * HOP.
        self._samples = np.zeros((WINDOW - HOP) // 2, np.float32)
        self._spectra: list[Floats] = []
        self._frames = [np.zeros((0, 24), np.uint8)]
        self._loudest = 0.0
        self._meter = TextureMeter()

    def feed(self, block: Floats) -> None:
        """Take the next mono samples, at `SAMPLE_RATE`. Any that are not numbers count as zero."""
        if block.size and not -_LOUDEST_SAMPLE < block.min() <= block.max() < _LOUDEST_SAMPLE:
            block = np.where(np.abs(block) < _LOUDEST_SAMPLE, block, 0)
        samples = np.concatenate([self._samples, block], dtype=np.float32)
        span = (_BATCH - 1) * HOP + WINDOW
        while len(samples) >= span:
            self._transform(samples[:span])
            samples = samples[_BATCH * HOP :]
        self._samples = samples

    def finish(self) -> Chromagram:
        """The result, with one frame for every `HOP` samples or part of that."""
        remaining = -(-(len(self._samples) - (WINDOW - HOP) // 2) // HOP)
        if remaining > 0:
            span = (remaining - 1) * HOP + WINDOW
            self._transform(np.pad(self._samples, (0, span - len(self._samples))))
        self._flush()
        return Chromagram(np.concatenate(self._frames), self._meter.tuning(), self._meter.texture())

    def _transform(self, samples: Floats) -> None:
        self._spectra.append(log_spectrum(magnitudes(samples)))
        if len(self._spectra) * _BATCH >= _HELD_FRAMES:
            self._flush()

    def _flush(self) -> None:
        """Turn the spectra held so far into chroma frames."""
        if not self._spectra:
            return
        spectra = np.concatenate(self._spectra)
        self._spectra.clear()
        peaks = spectra.max(axis=1)
        self._loudest = max(self._loudest, float(peaks.max()))
        sounding = peaks > max(_SILENCE, _QUIET * self._loudest)
        spectra = spectra[sounding]
        whitened, contrast = whiten(spectra)
        self._meter.add(spectra, whitened, contrast)
        chroma = transcribe(whitened, self._meter.tuning()) @ _fold()
        frames = np.zeros((len(sounding), 24), np.uint8)
        frames[sounding] = np.minimum(np.rint(chroma), 255)
        self._frames.append(frames)


@cache
def _fold() -> Floats:
    """A matrix, shape (84, 24), from note strengths to the values of a stored frame."""
    position = np.arange(NOTES) + 0.5
    classes = np.eye(12)[NOTE_PITCHES % 12]
    windows = (np.sin(np.pi * np.minimum(position / span, 1)) ** 2 for span in (_BASS_NOTES, NOTES))
    return CHROMA_SCALE * np.hstack([classes * w[:, None] for w in windows], dtype=np.float32)
