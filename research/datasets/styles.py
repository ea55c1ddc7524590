"""Recordings that are labelled by genre, measured as they are and as altered copies."""

import io
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from indexer.audio.decoding import Block, open_recording
from indexer.detection.sound import input_groups, qualities
from indexer.features.spectrum import Floats
from indexer.features.timbre import read_timbre
from indexer.library.analysis.measuring import measure
from indexer.library.analysis.rhythm import RHYTHM
from indexer.library.analysis.sound import TIMBRE
from indexer.tags.reading import read_tags
from research.datasets.corpus import cached
from research.datasets.examples import label_rows

_LONGEST = 60  # seconds that are taken from the middle of a recording
_AROUSING = ("power", "joyful_activation", "tension")
_CALMING = ("calmness", "tenderness", "nostalgia", "sadness")


@dataclass(frozen=True, eq=False)
class Clip:
    path: Path
    collection: str
    """The name of its folder."""
    artist: str
    genre: str
    groups: dict[str, Floats]
    """The model's inputs, each with a row for every one of `VARIANTS`."""
    qualities: Floats

    @property
    def inputs(self) -> Floats:
        """Shape (variants, inputs)."""
        return np.hstack([*self.groups.values()])


def resampled(audio: Block, rate: int) -> Block:
    return Block(soxr.resample(audio.samples, audio.rate, rate), rate)


def as_mp3(audio: Block, rate: int, compression: float) -> Block:
    """`compression` runs from 0, the highest bit rate that `rate` allows, to 1, the lowest."""
    file, samples = io.BytesIO(), resampled(audio, rate).samples
    level = 0.9 / np.abs(samples).max()
    options = {"bitrate_mode": "CONSTANT", "compression_level": compression}
    soundfile.write(file, level * samples, rate, format="MP3", **options)
    file.seek(0)
    return Block(*soundfile.read(file, dtype="float32"))


VARIANTS: dict[str, Callable[[Block], Block]] = {
    "original": lambda audio: audio,
    "first half": lambda audio: Block(audio.samples[: len(audio.samples) // 2], audio.rate),
    "second half": lambda audio: Block(audio.samples[len(audio.samples) // 2 :], audio.rate),
    "slower": lambda audio: Block(audio.samples, round(audio.rate * 0.9)),
    "faster": lambda audio: Block(audio.samples, round(audio.rate * 1.1)),
    "8 kHz": partial(resampled, rate=8000),
    "11 kHz": partial(resampled, rate=11025),
    "MP3, 24 kbit/s": partial(as_mp3, rate=16000, compression=0.9),
    "MP3, 32 kbit/s": partial(as_mp3, rate=44100, compression=0.99),
}
HALVES, SPEEDS, COPIES = slice(1, 3), slice(3, 5), slice(5, None)


def read_clips(folders: Sequence[Path], cache: Path) -> list[Clip]:
    """The files that each folder's labels.tsv names. The measurements are kept in `cache`.

    Without a `genre` column, the genre is the folder's name. Without an `artist` column, the artist
    comes from the tags, or else is the file's name.
    """
    sets = (cached(cache / f"sound-{f.name}.pickle", partial(_measured, f)) for f in folders)
    return [clip for clips in sets for clip in clips]


def read_arousals(folder: Path, clips: Sequence[Clip]) -> NDArray[np.float64]:
    """The share of listeners who felt roused, minus those who felt calmed. NaN with no label."""
    by_name = {
        row["file"]: sum(float(row[m]) for m in _AROUSING) - sum(float(row[m]) for m in _CALMING)
        for row in label_rows(folder)
    }
    return np.array([by_name.get(clip.path.name, np.nan) for clip in clips])


def read_audio(path: Path) -> Block:
    with open_recording(path) as recording:
        blocks = [Block(each.samples.copy(), each.rate) for each in recording.blocks()]
    samples, rate = np.concatenate([each.samples for each in blocks]), blocks[0].rate
    first = max(0, (len(samples) - _LONGEST * rate) // 2)
    return Block(samples[first : first + _LONGEST * rate], rate)


def _measured(folder: Path) -> list[Clip]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(_clip, folder), label_rows(folder)))


def _clip(folder: Path, row: dict[str, str]) -> Clip:
    path = folder / row["file"]
    audio = read_audio(path)
    inputs = []
    for alter in VARIANTS.values():
        variant = alter(audio)
        found = measure([variant], len(variant.samples) / variant.rate, (RHYTHM, TIMBRE))
        if not found[TIMBRE]:
            raise ValueError(f"{path} has too little sound to learn from")
        inputs.append((read_timbre(found[TIMBRE]), found[RHYTHM]))
    groups = [input_groups(*each) for each in inputs]
    return Clip(
        path,
        folder.name,
        (row.get("artist") or read_tags(path).artist or path.name).casefold(),
        row.get("genre", folder.name),
        {name: np.array([each[name] for each in groups]) for name in groups[0]},
        qualities(*inputs[0]),
    )
