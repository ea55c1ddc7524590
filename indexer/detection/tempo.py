"""A track's tempo from its periodicity: the network picks the beat, and a comb measures it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from indexer.detection.tempo_network import CANDIDATES, TempoNetwork
from indexer.features.rhythm import ENVELOPE_RATE, LAGS, Periodicity
from indexer.features.spectrum import Floats
from indexer.theory.tempo import TempoRange, folded

TEMPO_WEIGHTS = Path(__file__).with_name("tempo_weights.npz")
# New weights change the revision by themselves. Raise the number when code changes the answers.
TEMPO_REVISION = f"1-{hashlib.sha256(TEMPO_WEIGHTS.read_bytes()).hexdigest()[:10]}"

TOLERANCE = 0.04  # how near a tempo must be to count as right, by the field's custom
OCTAVES = (0.5, 1.0, 2.0)
_NO_PULSE = 0.5  # a track gets no tempo if it is likelier than this to have no pulse
_SEARCH = np.exp(np.linspace(-0.025, 0.025, 501))  # round the candidate, in steps of 0.01%
_UPSAMPLING = 8
# Sequenced music has whole tempos, and the comb errs by about this share on it.
_WHOLE_WITHIN = 0.0004


@dataclass(frozen=True, slots=True)
class TempoEstimate:
    bpm: float
    chances: tuple[float, ...]
    """The probability that the true tempo is half of `bpm`, `bpm` itself, or double."""

    def within(self, wanted: TempoRange | None) -> tuple[float, float]:
        """The tempo folded into a range, and its confidence, as schema/views.sql has them.

        Half and double tempo add their probability if they fold to the same BPM.
        """
        bpm = folded(self.bpm, wanted)
        same = (folded(self.bpm * octave, wanted) == bpm for octave in OCTAVES)
        chance = sum(each for each, is_same in zip(self.chances, same, strict=True) if is_same)
        return round(bpm, 2), round(chance, 4)


class TempoModel:
    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._network, self._sharpness = TempoNetwork(weights), float(weights["sharpness"])

    def estimate(self, periodicity: Periodicity) -> TempoEstimate | None:
        """None if there is no pulse."""
        if not periodicity.any():
            return None
        probabilities = self._network.probabilities(periodicity)
        if probabilities[-1] > _NO_PULSE:
            return None
        near = np.convolve(probabilities[:-1], (1, 2, 3, 2, 1), "same")
        bpm = refined(periodicity, float(CANDIDATES[near.argmax()]))
        return TempoEstimate(bpm, chances_of(probabilities, bpm, self._sharpness))


def estimate_tempo(periodicity: Periodicity) -> TempoEstimate | None:
    """By the shipped model. None if there is no pulse."""
    return _model().estimate(periodicity)


def refined(periodicity: Periodicity, bpm: float) -> float:
    """The tempo near `bpm` at whose beats, up to four seconds away, the onsets repeat best."""
    beats = 60 * ENVELOPE_RATE / (bpm * _SEARCH)
    lags = np.outer(beats, np.arange(1, (LAGS - 2) // beats[0] + 1))
    envelopes = periodicity[:-1].astype(np.float64)
    # An envelope counts by how far its beats stand out. Held notes make ripples at every lag.
    peaks = envelopes[:, np.rint(lags[::25]).astype(np.intp)].mean(axis=2).max(axis=1)
    summed = (np.maximum(peaks - 2 * np.abs(envelopes).mean(axis=1), 0) + 1) @ envelopes
    mirrored = np.concatenate([summed, summed[-2:0:-1]])
    smooth = np.fft.irfft(np.fft.rfft(mirrored), _UPSAMPLING * len(mirrored))
    comb = np.interp(_UPSAMPLING * lags, np.arange(len(smooth)), smooth).sum(axis=1)
    best = bpm * float(_SEARCH[comb.argmax()])
    return float(round(best)) if abs(round(best) / best - 1) < _WHOLE_WITHIN else best


def chances_of(probabilities: Floats, bpm: float, sharpness: float) -> tuple[float, ...]:
    """The probability of each of `OCTAVES`, calibrated by raising it to the power `sharpness`."""
    # Half a step more, since the network spreads a tempo over the candidates beside it.
    is_near = np.abs(np.log(CANDIDATES / np.outer(OCTAVES, bpm))) < TOLERANCE + 0.01
    masses = is_near @ probabilities[:-1]
    odds = np.append(masses, max(1 - masses.sum(), 0)) ** sharpness
    return tuple((odds / odds.sum())[:-1].tolist())


@cache
def _model() -> TempoModel:
    with np.load(TEMPO_WEIGHTS) as weights:
        return TempoModel(dict(weights))
