"""Audio for tests: short pieces in known keys, in any format, made with no program but ours."""

from functools import cache

import numpy as np

from indexer.cli.demo.composer import compose
from indexer.cli.demo.encoding import write_audio
from indexer.theory.notation import parse_key

RATE = 22_050


@cache
def piece(key="C major", *, seed=0, bpm=120, bars=8):
    """Mono float32 samples at RATE. The seed picks chords and tune; a bar is four beats."""
    samples = compose(parse_key(key), seed=seed, bpm=bpm, bars=bars, rate=RATE)
    samples.flags.writeable = False
    return samples


def write_piece(path, key="C major", *, seed=0, bpm=120, bars=8, codec=None, **tags):
    """Write a piece in the format that the path's extension names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_audio(path, piece(key, seed=seed, bpm=bpm, bars=bars), RATE, codec=codec, tags=tags)
    return path


@cache
def beat(bpm, key="A minor", *, seed=0, seconds=12):
    """A piece under a kick on every beat, a snare on every other, and a hat between them."""
    chords = piece(key, seed=seed, bpm=bpm, bars=int(seconds * bpm / 240) + 1)
    beats = np.arange(len(chords)) * bpm / 60 / RATE
    since = [(beats - offset) % every * 60 / bpm for offset, every in ((0, 1), (1, 2), (0.5, 1))]
    noise = np.random.default_rng(seed).standard_normal(len(chords))
    kick = np.sin(2 * np.pi * 55 * since[0]) * np.exp(-30 * since[0])
    rattle = noise * (0.3 * np.exp(-25 * since[1]) + 0.1 * np.exp(-90 * since[2]))
    return (0.5 * chords + 0.3 * (kick + rattle)).astype(np.float32)


def write_beat(path, bpm, key="A minor", *, seed=0, seconds=12, **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    write_audio(path, beat(bpm, key, seed=seed, seconds=seconds), RATE, tags=tags)
    return path


@cache
def drums(bpm, *, seed=0, seconds=12):
    """Bursts of noise, dull on the beat and bright between, with no pitch and so no key."""
    beats = np.arange(seconds * RATE) * bpm / 60 / RATE
    noise = np.random.default_rng(seed).standard_normal(len(beats))
    dull = np.convolve(noise, np.hanning(60) / 8, "same")
    on, off = (np.exp(-25 * ((beats - offset) % 1) * 60 / bpm) for offset in (0, 0.5))
    return (0.2 * dull * on + 0.1 * noise * off).astype(np.float32)
