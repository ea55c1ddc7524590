"""Every source of data, as chroma frames with labels."""

import csv
import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from random import Random

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from indexer.features.chroma import ChromaExtractor
from indexer.features.spectrum import FRAME_SECONDS, SAMPLE_RATE, Floats
from indexer.library.analysis import measuring
from indexer.library.analysis.chroma import CHROMA
from indexer.theory.keys import Key
from indexer.theory.notation import parse_key
from research.datasets.chord_labels import (
    Labels,
    Span,
    block_chords,
    by_frame,
    from_harte,
    read_lab,
)
from research.datasets.midi import read_midi
from research.datasets.scores import read_song
from research.datasets.synthesis.arranging import arrange
from research.datasets.synthesis.keyless import KEYLESS
from research.datasets.synthesis.parts import Note
from research.datasets.synthesis.studio import Part, Studio
from research.datasets.synthesis.styles import PIANOS, SOLOISTS, Piece

TEACHERS_RATE = 22_050

_LONGEST_SONG = 200  # seconds; longer ones cost much and teach no more
_PIECE_SECONDS = 60
_SHORTEST_PIECE = 54  # frames of sound: 10 s


@dataclass(frozen=True, eq=False)
class Example:
    name: str
    group: str
    """Examples of one group (an artist, a composer) always fall on the same side of a split."""
    key: Key | None
    frames: NDArray[np.uint8]
    texture: Floats | None = None
    chords: Labels | None = None
    """One label a frame; see `chord_labels.py`."""
    genre: str = ""
    heard: Floats | None = None
    """The log probabilities that each teacher gives to each key."""

    @cached_property
    def sounding(self) -> NDArray[np.uint8]:
        return self.frames[self.frames.any(axis=1)]

    @property
    def label(self) -> int:
        """The key's place in `KEYS`."""
        if self.key is None:
            raise ValueError(f"{self.name} has no key; add a key column to labels.tsv")
        return self.key.index

    @property
    def accepted_keys(self) -> Floats:
        """Shape (24,): 1 for the key. Labellers disagree on the mode of blues, so it has both."""
        accepted = np.eye(24, dtype=np.float32)[self.label]
        return np.asarray(accepted + np.roll(accepted, 12) * ("blues" in (self.genre, self.name)))

    @property
    def known_chords(self) -> Labels:
        if self.chords is None:
            raise ValueError(f"{self.name} has no chord labels")
        return self.chords

    @property
    def known_heard(self) -> Floats:
        if self.heard is None:
            raise ValueError(f"no teacher has heard {self.name}")
        return self.heard

    @property
    def known_texture(self) -> Floats:
        if self.texture is None:
            raise ValueError(f"{self.name} came as chroma, and has no texture")
        return self.texture


def analyse(
    name: str, group: str, key: Key | None, audio: Floats, spans: Sequence[Span] = ()
) -> Example:
    extractor = ChromaExtractor()
    extractor.feed(audio)
    chromagram = extractor.finish()
    chords = by_frame(spans, len(chromagram.frames)) if spans else None
    return Example(name, group, key, chromagram.frames, chromagram.texture, chords)


def recordings(folder: Path) -> Iterator[Example]:
    """The files that `labels.tsv` names, with its `key`, `artist` and `genre` if it has them."""
    for name, group, key, genre in _labels(folder):
        chromagram = measuring.analyse(folder / name, [CHROMA]).features[CHROMA]
        yield Example(name, group, key, chromagram.frames, chromagram.texture, genre=genre)


def charts(folder: Path) -> Iterator[Example]:
    """The .lab files of chords that `labels.tsv` names. They have no audio, so no frames."""
    for name, group, key, _ in _labels(folder):
        spans = read_lab(folder / name)
        chords = by_frame(spans, round(spans[-1].end / FRAME_SECONDS))
        yield Example(name, group, key, np.zeros((0, 24), np.uint8), chords=chords)


def excerpts(folder: Path, seed: int) -> Iterator[Example]:
    """A few seconds of each recording, three times, at slightly different speeds."""
    for name, group, *_ in _labels(folder):
        rng = Random(f"{seed} {name}")
        samples, rate = soundfile.read(folder / name, dtype="float32", always_2d=True)
        for _ in range(3):
            size = min(int(rng.uniform(4, 16) * rate), len(samples))
            first = rng.randrange(len(samples) - size + 1)
            mono = samples[first : first + size].mean(axis=1)
            audio = soxr.resample(mono, rate * 2 ** rng.uniform(-0.25, 0.25), SAMPLE_RATE)
            yield analyse(name, group, None, audio)


def taught(folder: Path, hear: Callable[[Floats], Floats]) -> Iterator[Example]:
    """Up to three pieces of each recording, from its start to its end, as `hear` judges them."""
    for name, group, *_ in _labels(folder):
        samples, own_rate = soundfile.read(folder / name, dtype="float32", always_2d=True)
        size = min(_PIECE_SECONDS * own_rate, len(samples))
        for first in np.linspace(0, len(samples) - size, min(len(samples) // size, 3), dtype=int):
            mono = samples[first : first + size].mean(axis=1)
            piece = analyse(name, group, None, soxr.resample(mono, own_rate, SAMPLE_RATE))
            if len(piece.sounding) >= _SHORTEST_PIECE:
                yield replace(piece, heard=hear(soxr.resample(mono, own_rate, TEACHERS_RATE)))


def keyless(studio: Studio, count: int, seed: int) -> Iterator[Example]:
    """`count` sounds without a key, each named for its kind."""
    for number in range(count):
        kind = KEYLESS[number % len(KEYLESS)]
        rng = Random(f"{seed} sound {number}")
        yield analyse(kind.__name__, str(number), None, kind(rng, studio, 2 ** rng.uniform(2, 5.3)))


def billboard(path: Path, chords_path: Path) -> Iterator[Example]:
    with np.load(path) as data, np.load(chords_path) as chords:
        labels = np.array([from_harte(str(name)) for name in chords["names"]], np.uint8)
        songs = (np.split(a, data["ends"][:-1]) for a in (data["chroma"], labels[chords["chord"]]))
        texts = (data[column].tolist() for column in ("title", "artist", "key"))
        for frames, played, title, artist, key in zip(*songs, *texts, strict=True):
            yield Example(title, artist, parse_key(key), frames, chords=played)


def composed(
    studio: Studio, styles: Sequence[Callable[[Random], Piece]], count: int, seed: int
) -> Iterator[Example]:
    """`count` new pieces, of each style in turn."""
    for number in range(count):
        style = styles[number % len(styles)]
        rng = Random(f"{seed} piece {number}")
        piece = style(rng)
        audio = studio.record(rng, piece.parts, dry=piece.dry)
        speed = 2 ** rng.uniform(-0.03, 0.03) if rng.random() < 0.3 else 1
        if speed != 1:
            audio = soxr.resample(audio, SAMPLE_RATE * speed, SAMPLE_RATE)
        spans = [Span(start / speed, end / speed, label) for start, end, label in piece.chords]
        yield analyse(style.__name__, str(number), piece.key, audio, spans)


def arranged(studio: Studio, folder: Path, seed: int) -> Iterator[Example]:
    """The MIDI files that `labels.tsv` names, played by a band. Their last track has the chords."""
    for name, group, key, _ in _labels(folder):
        *piano, chords = read_midi(folder / name)
        if not piano:
            continue
        rng = Random(f"{seed} {name}")
        parts = arrange(rng, [note for track in piano for note in track], chords)
        yield analyse(name, group, key, studio.record(rng, parts), block_chords(chords))


def songs(studio: Studio, folder: Path, seed: int) -> Iterator[Example]:
    """Each usable score under `folder`, played in full and, if its tune ends at home, as a solo."""
    for path in sorted(folder.rglob("*.mscx")):
        song = read_song(path)
        if song is None or max(note.start for note in song.accompaniment) > _LONGEST_SONG:
            continue
        rng = Random(f"{seed} {path.name}")
        composer = path.relative_to(folder).parts[0]
        lead = Part(rng.choice(SOLOISTS), song.voice, rng.uniform(0.4, 1.2))
        audio = studio.record(rng, [lead, Part(rng.choice(PIANOS), song.accompaniment)])
        yield analyse("song", composer, song.key, audio)
        if max(song.voice).pitch % 12 == song.key.tonic:
            solo = Part(rng.choice(SOLOISTS), _without_rests(song.voice, rng.uniform(0.5, 0.9)))
            yield analyse("tune", composer, song.key, studio.record(rng, [solo]))


def share_of(group: str) -> float:
    """A fixed number from 0 to 1 for each group, on which splits are made whatever the seed."""
    return int.from_bytes(hashlib.sha256(group.encode()).digest()[:4]) / 2**32


def label_rows(folder: Path) -> Iterator[dict[str, str]]:
    with (folder / "labels.tsv").open(encoding="utf-8", newline="") as table:
        yield from csv.DictReader(table, delimiter="\t")


def _labels(folder: Path) -> Iterator[tuple[str, str, Key | None, str]]:
    for row in label_rows(folder):
        key = parse_key(row["key"]) if "key" in row else None
        yield row["file"], row.get("artist", row["file"]), key, row.get("genre", "")


def _without_rests(line: list[Note], stretch: float) -> list[Note]:
    notes, now = [], 0.0
    for note in sorted(line):
        notes.append(Note(now, note.length * stretch, note.pitch))
        now += note.length * stretch
    return notes
