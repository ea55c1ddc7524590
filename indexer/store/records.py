"""The values that go into the store and come out of it. Importing them is cheap."""

import os
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from indexer.errors import UsageError
from indexer.theory.keys import Key, Relation
from indexer.theory.notation import Notation, format_key
from indexer.theory.tempo import TempoRange


@dataclass(frozen=True, slots=True)
class Track:
    """An indexed file. The user's correction, if there is one, is its `key`, at confidence 1."""

    id: int
    path: Path
    artist: str | None
    title: str | None
    album: str | None
    genre: str | None
    bpm: float | None
    duration: float
    """Seconds."""
    key: Key | None
    confidence: float
    runner_up: Key | None
    no_key_reason: str | None
    opening_key: Key | None
    closing_key: Key | None
    corrected: bool
    tagged_key: Key | None
    """The key in the file's tag, if it holds one that can be read."""
    tag_text: str | None
    """That tag as it is spelled."""
    cluster: int | None
    missing: bool
    audio_id: str
    """A digest of the coded audio, the same for two copies of a file whatever their tags."""
    album_artist: str | None = None
    warning: str | None = None
    """What is wrong with the file, such as that it is shorter than its header says."""
    tempo: float | None = None
    """The user's correction, or else the tag's `bpm`, or else `detected_tempo`."""
    detected_tempo: float | None = None
    """Folded into the setting `tempo_range`. None with no pulse, and until it is measured."""
    tempo_confidence: float | None = None
    """The chance that `detected_tempo` is right: 0 with no pulse, and None until it is measured."""
    tempo_corrected: bool = False

    @property
    def name(self) -> str:
        """Artist and title, or the title alone, or else the name of the file."""
        if not self.title:
            return self.path.name
        return f"{self.artist} - {self.title}" if self.artist else self.title

    @property
    def camelot(self) -> str | None:
        return format_key(self.key, Notation.CAMELOT) if self.key else None

    @property
    def mismatch(self) -> Relation | None:
        """How the file's tag disagrees with our key, if it does."""
        if self.key and self.tagged_key and self.key != self.tagged_key:
            return self.key.relation_to(self.tagged_key)
        return None

    def has_unsure_tempo(self, threshold: float) -> bool:
        """Whether its `tempo` is a detected one that `tag --bpm` would not write."""
        is_detected = bool(self.tempo) and not (self.tempo_corrected or self.bpm)
        return is_detected and (self.tempo_confidence or 0) < threshold


@dataclass(frozen=True, slots=True, kw_only=True)
class Filters:
    """Which tracks a command works on. A track must pass every filter that is set."""

    words: tuple[str, ...] = ()
    """Each must occur in the tags' names or the file's name, whatever its case and accents."""
    key: Key | None = None
    compatible_with: Key | None = None
    min_confidence: float | None = None
    cluster: int | None = None
    under: Path | None = None
    mismatched: bool = False
    missing: bool = False
    """The missing tracks, in place of those that are present."""
    ids: tuple[int, ...] | None = None
    unsure: bool = False
    """The tracks that have a key, but with too little confidence for `tag` to write it."""
    threshold: float | None = None
    """The confidence below which a key is unsure. None leaves it to the setting."""
    tempo: TempoRange | None = None
    """The slowest and the fastest, both included."""
    playlist: Path | None = None
    """An M3U, PLS or XSPF file, whose order the tracks then have."""

    def with_threshold(self, threshold: float) -> "Filters":
        return replace(self, threshold=threshold) if self.threshold is None else self


class SortField(StrEnum):
    PATH = "path"
    ARTIST = "artist"
    TITLE = "title"
    KEY = "key"
    TEMPO = "tempo"
    CONFIDENCE = "confidence"
    DURATION = "duration"


@dataclass(frozen=True, slots=True)
class Order:
    """How tracks are listed. Those that lack the field come last either way. Ties go by path."""

    by: SortField | None = None
    """None is the order of the filters' playlist, or else by path."""
    reverse: bool = False
    limit: int | None = None

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise UsageError(f"--limit must be at least 1, not {self.limit}")


USUAL_ORDER = Order()


def is_unsure(key: Key | None, confidence: float, threshold: float) -> bool:
    """The one meaning of the word: there is a key, and `tag` would not write it."""
    return key is not None and confidence < threshold


@dataclass(frozen=True, slots=True)
class Stamp:
    """What tells, without opening a file, whether it may have changed.

    Some tag editors keep both size and modification time, but none can keep the change time.
    """

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int = field(compare=False)
    """Evidence of where a file went, and no more: FAT makes up new ones, and ReFS's are cut."""

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino % 2**64)


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRecord:
    """What is stored of a track's file, apart from its features."""

    path: Path
    stamp: Stamp
    audio_id: str
    duration: float
    artist: str | None = None
    title: str | None = None
    album: str | None = None
    genre: str | None = None
    bpm: float | None = None
    tag_text: str | None = None
    tagged_key: Key | None = None
    album_artist: str | None = None
    composer: str | None = None
    """It is searched, but has no column of its own."""
    warning: str | None = None
    reader_version: str | None = None
    found_ns: int | None = None
    """When the scan that found the file began. It is kept only for a new track."""

    @property
    def look(self) -> "Look":
        names = (self.artist, self.title, self.album, self.genre)
        return (*names, self.tag_text, self.bpm, self.stamp.size)


Look = tuple[object, ...]
"""What may differ between files with the same audio: some tags, and the size."""


@dataclass(frozen=True, slots=True)
class Versions:
    """The version of each kind of feature. The first two need the audio; the rest do not."""

    chroma: int
    notes: int
    contour: int
    sequence: int
    descriptor: int
    key: str


@dataclass(frozen=True, slots=True)
class Failure:
    """A file, and what is wrong with it."""

    path: Path
    cause: str


@dataclass(frozen=True, slots=True)
class Correction:
    path: Path
    audio_id: str | None
    key: Key | None
    tempo: float | None = None


@dataclass(frozen=True, slots=True)
class Counts:
    """Missing tracks count in `missing` alone."""

    tracks: int
    missing: int
    without_key: int
    corrected: int
    tagged: int
    mismatched: int
    seconds: float


@dataclass(frozen=True, slots=True)
class LastClustering:
    method: str
    chosen_at: datetime
    clusters: int
