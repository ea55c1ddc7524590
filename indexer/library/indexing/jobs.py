"""What a worker is asked, and what it answers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from indexer.errors import TonalError
from indexer.library.settings import Settings
from indexer.records.files import FileRecord, FileStat, Song
from indexer.store.files import FailedFile, KnownAudio
from indexer.store.values import Row


@dataclass(frozen=True, slots=True)
class ReadJob:
    path: Path
    stat: FileStat
    """As it was when the job was made. The result is good only if it still holds afterwards."""
    decode: bool
    """If false, only the tags and the audio's identity are read."""
    settings: Settings
    sheets: str | None = None
    """The `sheets_digest` of its folder."""
    known_audio: KnownAudio | None = None
    """Set for an unchanged file. It is then decoded only if it was misread or lacks a feature."""

    @property
    def timeouts_allowed(self) -> float:
        """How many timeouts the whole job may take, even if it advances all the while."""
        return 20 + self.stat.size / 10**6


@dataclass(frozen=True, slots=True)
class FileResult:
    """Without decoding there are no features, and the duration may be 0."""

    file: FileRecord
    features: Row = field(default_factory=dict)
    """The columns of the features that were measured or computed."""
    audio_checked: bool = True
    """False if the audio was only hashed, which tells nothing of its length or of a warning."""
    songs: Sequence[Song] = ()
    """If a cue sheet divides the file. The file itself then has no `features`."""
    song_features: Sequence[Row] = ()
    """Of each song, if the audio was decoded."""
    lacked: Collection[str] = ()
    """The names of the missing features for which an unchanged file was decoded."""

    @property
    def starts(self) -> list[float]:
        return [song.start for song in self.songs]

    @property
    def first_features(self) -> Row:
        """The features of its first track, whether that is a song or the whole file."""
        return self.song_features[0] if self.song_features else self.features


@dataclass(frozen=True, slots=True)
class ReanalysisJob:
    """By id, the stored features of some tracks. No file is read."""

    tracks: dict[int, Row]

    @property
    def timeouts_allowed(self) -> float:
        return 1 + len(self.tracks)


@dataclass(frozen=True, slots=True)
class WorkerLost:
    """The outcome of a job whose worker crashed or hung."""

    hung: bool
    status: int | None


Job = ReadJob | ReanalysisJob
Outcome = FileResult | FailedFile | dict[int, Row] | WorkerLost | TonalError
"""A `TonalError` says why the worker can do no job at all."""
