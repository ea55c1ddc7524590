"""Sounds that have no key: noise, drums alone, speech and a lone tone."""

import io
import subprocess
from collections.abc import Callable
from random import Random

import numpy as np
import soundfile
import soxr
from scipy.signal import lfilter

from indexer.features.spectrum import SAMPLE_RATE, Floats
from research.datasets.synthesis.parts import Note, drum_bar, looped, rhythm, shifted
from research.datasets.synthesis.studio import KITS, Part, Studio, in_room
from research.datasets.synthesis.voices import oscillator

_LANGUAGES = ("en-us", "en-gb", "de", "fr", "es", "it", "pl", "sv")
_VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2")
_SENTENCES = (
    "The train to the coast leaves from the second platform, shortly after nine.",
    "Would anybody really have noticed if we had gone home?",
    "She folded the map, thought for a moment, and pointed north.",
    "Welcome back! This week we ask why bread goes stale.",
    "Rain will clear by the afternoon, with a light wind from the west.",
    "No, I never said that. What I meant was something else entirely.",
    "Chapter four. Nobody in the village remembered when the mill had closed.",
    "Seventeen, forty two, three hundred and eighty five.",
)


def noise(rng: Random, _: Studio, seconds: float) -> Floats:
    """Any colour from brown to violet, perhaps band-limited, surging, crackling or humming."""
    size = int(seconds * SAMPLE_RATE)
    source = np.random.default_rng(rng.getrandbits(32))
    white = source.standard_normal(size) ** rng.choice((1, 1, 1, 7))
    hertz = np.maximum(np.fft.rfftfreq(size, 1 / SAMPLE_RATE), rng.choice((0.5, 20)))
    colour = hertz ** rng.uniform(-1.3, 1.1)
    if rng.random() < 0.4:
        colour /= 1 + (np.log2(hertz / 2 ** rng.uniform(6, 11.5)) / rng.uniform(0.3, 2)) ** 8
    sound = np.fft.irfft(np.fft.rfft(white) * colour, size)
    if rng.random() < 0.3:
        sound *= np.exp(np.sin(np.arange(size) / SAMPLE_RATE * rng.uniform(0.3, 15)))
    if rng.random() < 0.15:
        mains = 2 * np.pi * rng.choice((50, 60)) * np.arange(size) / SAMPLE_RATE
        sound += sound.std() * sum(rng.random() / k * np.sin(k * mains) for k in (1, 2, 3))
    return _levelled(sound)


def drums(rng: Random, studio: Studio, seconds: float) -> Floats:
    """A sampled kit, or a drum machine of swept sines and bursts of noise."""
    beat = 60 / rng.uniform(70, 175)
    bars = drum_bar(rng, rng.random() < 0.4) + shifted(drum_bar(rng, False), 4)
    if rng.random() < 0.4:  # a fill on toms, or hand drums
        pieces = rng.choice(((41, 43, 45, 47, 48, 50), (60, 61, 62, 63, 64, 65, 66)))
        bars += [Note(4 + t, 2, rng.choice(pieces)) for t, _ in rhythm(rng, 4, 0.25, 0.5)]
    if rng.random() < 0.25:
        kept = rng.sample(sorted({note.pitch for note in bars}), 2)[: rng.choice((1, 2))]
        bars = [note for note in bars if note.pitch in kept]
    pattern = looped(bars, 8, int(seconds / beat / 8) + 1)
    hits = [Note(start * beat, length * beat, drum) for start, length, drum in pattern]
    size = int(seconds * SAMPLE_RATE)
    if rng.random() < 0.4:
        machine = _drum_machine(rng, hits, size)
        return in_room(rng, machine) if rng.random() < 0.4 else machine
    kit = Part(rng.choice(list(KITS)), hits, drive=rng.choice((0, 0, 0.5)))
    sound = studio.record(rng, [kit], dry=rng.random() < 0.5)[:size]
    return _retuned(sound, 2 ** rng.uniform(-0.4, 0.4))


def speech(rng: Random, studio: Studio, seconds: float) -> Floats:
    """Sentences read by eSpeak NG, or our own babble."""
    if rng.random() < 0.4:
        return studio.record(rng, [Part("speaker", [Note(0, seconds, 0)])], dry=rng.random() < 0.5)
    voice = f"{rng.choice(_LANGUAGES)}+{rng.choice(_VOICES)}"
    options = f"--stdout -v {voice} -p {rng.randrange(15, 90)} -s {rng.randrange(115, 210)}"
    text = " ".join(rng.choices(_SENTENCES, k=int(seconds / 3) + 1))
    spoken = subprocess.run(["espeak-ng", *options.split(), text], check=True, capture_output=True)
    samples, rate = soundfile.read(io.BytesIO(spoken.stdout), dtype="float32")
    sound = _retuned(samples, rate / SAMPLE_RATE * 2 ** rng.uniform(-0.15, 0.25))
    sound = sound[: int(seconds * SAMPLE_RATE)]
    return in_room(rng, sound) if rng.random() < 0.5 else sound


def tone(rng: Random, _: Studio, seconds: float) -> Floats:
    """A test tone, held or beeping."""
    size = int(seconds * SAMPLE_RATE)
    sound = oscillator(rng.choice(("sine", "sine", "soft")), rng.randrange(33, 96), size)
    if rng.random() < 0.3:
        sound *= np.sin(np.arange(size) / SAMPLE_RATE * rng.uniform(3, 15)) > 0
    sound = _retuned(_levelled(sound), 2 ** rng.uniform(-0.04, 0.04))
    return in_room(rng, sound) if rng.random() < 0.3 else sound


KEYLESS: tuple[Callable[[Random, Studio, float], Floats], ...] = (
    *(noise, drums, speech),
    *(tone, drums, speech),
)


def _drum_machine(rng: Random, hits: list[Note], size: int) -> Floats:
    time = np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE
    source = np.random.default_rng(rng.getrandbits(32))
    track = np.zeros(size + len(time))
    fresh = rng.random() < 0.5  # a machine that replays one burst gives its spectrum a comb
    for drum in sorted({hit.pitch for hit in hits}):
        is_kick = drum <= 36
        pitch = rng.uniform(40, 75) if is_kick else rng.uniform(100, 330)
        sweep = 1 + rng.choice((0, 0.3, 1, 3)) * np.exp(-time * rng.uniform(15, 60))
        body = np.sin(2 * np.pi * pitch * sweep.cumsum() / SAMPLE_RATE)
        body *= np.exp(-time * rng.uniform(7, 35)) * (1 if is_kick else rng.choice((0, 0.3, 0.7)))
        rattle = np.exp(-time * rng.uniform(12, 90)) * rng.uniform(0.05, 0.5) * (not is_kick)
        burst, tilt = source.standard_normal(len(time)), rng.random()
        for first in (int(hit.start * SAMPLE_RATE) for hit in hits if hit.pitch == drum):
            burst = source.standard_normal(len(time)) if fresh else burst
            if first < size:
                track[first : first + len(time)] += body + rattle * lfilter([1, -tilt], [1], burst)
    return _levelled(track[:size])


def _retuned(sound: Floats, speed: float) -> Floats:
    faster: Floats = soxr.resample(sound, speed * SAMPLE_RATE, SAMPLE_RATE)
    return faster


def _levelled(sound: np.typing.NDArray[np.floating]) -> Floats:
    return (0.5 * sound / float(np.abs(sound).max() + 1e-30)).astype(np.float32)
