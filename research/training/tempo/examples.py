"""Every source of data, as periodicities with a tempo."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
import soundfile
import soxr

from indexer.features.rhythm import Periodicity, RhythmMeter
from indexer.features.spectrum import SAMPLE_RATE, Floats, frequency_of
from research.datasets.examples import label_rows
from research.datasets.synthesis import keyless
from research.datasets.synthesis.studio import Studio, in_room
from research.datasets.synthesis.styles import Piece

_EXCERPTS = 3  # for each minute of a recording, or part of one
_OVER_A_DRONE = 0.3  # of the composed pieces, so that held notes do not pass for no pulse
_NOT_LETTERS = re.compile(r"[\W\d_]")


@dataclass(frozen=True, eq=False)
class Example:
    name: str
    group: str
    """Examples of one group always fall on the same side of a split."""
    tempo: float | None
    """None for a sound without a pulse."""
    periodicity: Periodicity
    is_excerpt: bool = False


def recordings(folder: Path, seed: int) -> Iterator[Example]:
    """The files that `labels.tsv` gives a `bpm`, whole and in excerpts.

    Those with no `artist` are grouped by the letters of their names, to keep remixes together.
    """
    for row in (row for row in label_rows(folder) if row.get("bpm")):
        name, tempo = row["file"], float(row["bpm"])
        group = (row.get("artist") or _NOT_LETTERS.sub("", name)[:5]).casefold()
        samples, rate = soundfile.read(folder / name, dtype="float32", always_2d=True)
        audio = soxr.resample(samples.mean(axis=1), rate, SAMPLE_RATE)
        yield Example(name, group, tempo, _measure(audio))
        rng = Random(f"{seed} {name}")
        for _ in range(_EXCERPTS * (len(audio) // (60 * SAMPLE_RATE) + 1)):
            size = min(int(rng.uniform(10, 30) * SAMPLE_RATE), len(audio))
            first = rng.randrange(len(audio) - size + 1)
            yield Example(name, group, tempo, _measure(audio[first : first + size]), True)


def composed(
    studio: Studio, styles: Sequence[Callable[[Random], Piece]], count: int, seed: int
) -> Iterator[Example]:
    """`count` new pieces, of each style in turn."""
    for number in range(count):
        style, rng = styles[number % len(styles)], Random(f"{seed} groove {number}")
        piece = style(rng)
        audio = studio.record(rng, piece.parts, dry=piece.dry)
        if piece.tempo and rng.random() < _OVER_A_DRONE:
            held = drone(rng, studio, len(audio) / SAMPLE_RATE + 1)[: len(audio)]
            audio = audio + held * (2 ** rng.uniform(-2, 1.5) * audio.std() / held.std())
        yield Example(style.__name__, str(number), piece.tempo, _measure(audio))


def pulseless(studio: Studio, count: int, seed: int) -> Iterator[Example]:
    """Noise, speech and held chords."""
    kinds = (keyless.noise, keyless.speech, drone)
    for number in range(count):
        kind, rng = kinds[number % len(kinds)], Random(f"{seed} pulseless {number}")
        audio = kind(rng, studio, 2 ** rng.uniform(2.3, 5.5))
        yield Example(kind.__name__, str(number), None, _measure(audio))


def drone(rng: Random, _: Studio, seconds: float) -> Floats:
    """Steady partials, which beat against each other as regularly as any drum."""
    time = np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    steps = rng.sample((0, 3, 4, 7, 10, 12, 16, 19, -12), rng.randrange(1, 6))
    pitches = rng.randrange(36, 76) + np.array(steps) + rng.choice((0, rng.uniform(-0.5, 0.5)))
    harmonics = np.arange(1, rng.choice((2, 2, 4, 6)))
    sound = sum(
        np.sin(2 * np.pi * hertz * harmonic * time) / harmonic
        for hertz in frequency_of(pitches)
        for harmonic in harmonics
        if hertz * harmonic < SAMPLE_RATE / 2
    )
    audio = np.asarray(0.05 * sound, np.float32)
    return in_room(rng, audio) if rng.random() < 0.3 else audio


def _measure(audio: Floats) -> Periodicity:
    meter = RhythmMeter(len(audio) / SAMPLE_RATE)
    meter.feed(audio)
    return meter.finish()
