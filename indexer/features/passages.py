"""Passages cut from a stream of samples, for the features that need not hear all of a track."""

import math
from collections.abc import Iterator

import numpy as np

from indexer.features.spectrum import Floats

SILENCE = 1e-10  # mean power; -90 dBFS
_QUIET = 10**-3.5  # A passage with less than this share of the loudest one's power is a gap.
_LOUD = 0.1  # No passage counts as louder, so a damaged one cannot make the music seem quiet.


class Cutter:
    """Cuts passages of `length` samples, with `gap` between them. Each may overwrite the last.

    What is left at the end is a passage too, if it has `shortest` samples.
    """

    def __init__(self, length: int, shortest: int, gap: int = 0) -> None:
        self._shortest, self._gap, self._skip = shortest, gap, gap // 2
        self._passage, self._filled = np.empty(length, np.float32), 0

    def cut(self, samples: Floats) -> Iterator[Floats]:
        length = len(self._passage)
        while len(samples) > self._skip:
            taken = samples[self._skip : self._skip + length - self._filled]
            samples, self._skip = samples[self._skip + len(taken) :], 0
            if len(taken) < length:
                self._passage[self._filled : self._filled + len(taken)] = taken
            self._filled += len(taken)
            if self._filled == length:
                yield self._passage if len(taken) < length else taken
                self._filled, self._skip = 0, self._gap
        self._skip -= len(samples)

    def rest(self) -> Iterator[Floats]:
        if self._filled >= self._shortest:
            yield self._passage[: self._filled]


class PassageSampler:
    """Keeps up to `most` passages, spread evenly over the parts of a track that have sound."""

    def __init__(self, length: int, shortest: int, most: int, gap: int = 0) -> None:
        self._cutter, self._most = Cutter(length, shortest, gap), most
        self._kept: list[tuple[float, Floats]] = []
        self._loudest, self._seen, self._stride = 0.0, 0, 1

    def feed(self, samples: Floats) -> None:
        for passage in self._cutter.cut(samples):
            self._offer(passage)

    def finish(self) -> list[Floats]:
        for passage in self._cutter.rest():
            self._offer(passage)
        return [passage for _, passage in self._kept]

    def _offer(self, passage: Floats) -> None:
        power = rough_power(passage)
        self._loudest = max(self._loudest, power)
        self._kept = [each for each in self._kept if is_sound(each[0], self._loudest)]
        if not self._kept:  # All until now was a gap.
            self._seen, self._stride = 0, 1
        if is_sound(power, self._loudest):
            if self._seen % self._stride == 0:
                self._kept.append((power, passage.copy()))
            self._seen += 1
        if len(self._kept) > self._most:
            self._kept, self._stride = self._kept[::2], 2 * self._stride


def rough_power(passage: Floats) -> float:
    """The variance of some of the samples, or 0 if those of a damaged file are not numbers."""
    with np.errstate(all="ignore"):
        probe = passage[::17].copy()
        probe -= probe.sum() / len(probe)
        power = float(probe @ probe) / len(probe)
    return min(power, _LOUD) if math.isfinite(power) else 0


def is_sound(power: float, loudest: float) -> bool:
    return power > max(SILENCE, _QUIET * loudest)
