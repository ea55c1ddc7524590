"""Turns notes into audio, with samples taken once from General MIDI sound fonts by FluidSynth."""

import struct
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import soxr
from scipy.signal import butter, lfilter, oaconvolve

from indexer.features.spectrum import SAMPLE_RATE, Floats
from research.datasets.synthesis.parts import Note
from research.datasets.synthesis.voices import babble, oscillator, sing

# An instrument is a General MIDI program from 0, a drum kit, an oscillator, or one of the voices.
Instrument = int | str
KITS = {"standard": 0, "room": 8, "power": 16, "electronic": 24, "808": 25, "jazz": 32, "brush": 40}

_PITCHES = range(24, 97)
_SAMPLE_SECONDS = 3


@dataclass(frozen=True)
class Part:
    """One player. Times are in seconds."""

    instrument: Instrument
    notes: Sequence[Note]
    level: float = 1.0
    drive: float = 0.0


class Studio:
    def __init__(self, sound_fonts: Sequence[Path]) -> None:
        self._sound_fonts = sound_fonts

    def record(self, rng: Random, parts: Sequence[Part], *, dry: bool = False) -> Floats:
        """Mix the parts, each at its level, and unless `dry` put them in a random room."""
        seconds = max(note.start + note.length for part in parts for note in part.notes) + 0.4
        mix = np.zeros(int(seconds * SAMPLE_RATE), np.float32)
        for part in parts:
            track = self._play(rng, part, len(mix))
            track /= track.std() + 1e-9
            if part.drive:
                track = np.tanh(part.drive * track)
            mix += part.level * track
        if not dry:
            mix = in_room(rng, mix)
        return 0.5 * mix / float(np.abs(mix).max() + 1e-9)

    def _play(self, rng: Random, part: Part, size: int) -> Floats:
        if part.instrument == "singer":
            return sing(rng, part.notes, size)
        if part.instrument == "speaker":
            return babble(rng, size)
        samples = _samples(rng.choice(self._sound_fonts), part.instrument)
        release = np.exp(-np.linspace(0, 5, rng.randrange(200, 3000), dtype=np.float32))
        track = np.zeros(size + samples.shape[1], np.float32)
        for start, length, pitch in part.notes:
            while pitch not in _PITCHES:
                pitch += 12 if pitch < _PITCHES.start else -12
            held = min(int(length * SAMPLE_RATE), samples.shape[1] - len(release))
            sound = samples[pitch - _PITCHES.start, : held + len(release)] * rng.uniform(0.6, 1)
            sound[held:] *= release
            first = int((start + 0.015 * rng.random()) * SAMPLE_RATE)
            track[first : first + len(sound)] += sound
        return track[:size]


def in_room(rng: Random, mix: Floats) -> Floats:
    """Add hiss, usually reverberation, and sometimes the limits of a poor microphone."""
    noise = np.random.default_rng(rng.getrandbits(32))
    if rng.random() < 0.5:
        corners = rng.uniform(30, 250), rng.uniform(1200, 5400)
        mix = lfilter(*butter(2, corners, "bandpass", fs=SAMPLE_RATE), mix).astype(np.float32)
    if rng.random() < 0.7:
        taps = int(rng.uniform(0.2, 1.8) * SAMPLE_RATE)
        response = noise.standard_normal(taps) * np.exp(-np.linspace(0, 6, taps))
        response *= rng.uniform(0.15, 1) / np.linalg.norm(response)
        response[0] = 1
        mix = oaconvolve(mix, response.astype(np.float32))[: len(mix) + taps // 2]
    hiss = lfilter([1], [1, -rng.uniform(0, 0.95)], noise.random(len(mix), np.float32) - 0.5)
    noisy: Floats = mix + hiss * (mix.std() / hiss.std() * 10 ** rng.uniform(-3.5, -0.9))
    return noisy.astype(np.float32)


@cache
def _samples(sound_font: Path, instrument: Instrument) -> Floats:
    """Every pitch of one instrument, shape (pitches, samples)."""
    size = _SAMPLE_SECONDS * SAMPLE_RATE
    if isinstance(instrument, int):
        midi = _scale_as_midi(0, instrument)
    elif instrument in KITS:
        midi = _scale_as_midi(9, KITS[instrument])
    else:
        return np.stack([oscillator(instrument, pitch, size) for pitch in _PITCHES])
    rate = 2 * SAMPLE_RATE  # FluidSynth aliases at our own rate
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "scale.mid"), Path(folder, "scale.raw")
        score.write_bytes(midi)
        options = f"-niq -R0 -C0 -r {rate} -T raw -O float -o synth.dynamic-sample-loading=1"
        command = ["fluidsynth", *options.split(), "-F", str(sound), str(sound_font), str(score)]
        subprocess.run(command, check=True, capture_output=True)
        stereo = np.fromfile(sound, np.float32)
    mono: Floats = soxr.resample(stereo[::2] + stereo[1::2], rate, SAMPLE_RATE)
    slot = size + SAMPLE_RATE // 5
    return np.resize(mono, (len(_PITCHES), slot))[:, :size]


def _scale_as_midi(channel: int, program: int) -> bytes:
    """A MIDI file that holds each pitch in turn, then silences it for one tick of 0.2 s."""
    events = bytes([0, 0xC0 | channel, program])
    for index, pitch in enumerate(_PITCHES):
        events += bytes([min(index, 1), 0x90 | channel, pitch, 96])
        events += bytes([5 * _SAMPLE_SECONDS, 0xB0 | channel, 120, 0])
    track = b"\x00\xff\x51\x03" + (1_000_000).to_bytes(3) + events + b"\x01\xff\x2f\x00"
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 5, b"MTrk", len(track)) + track
