"""What a worker is asked, and what it answers."""

from dataclasses import dataclass
from pathlib import Path

from indexer.store.analyses import Features
from indexer.store.files import FailedFile
from indexer.store.records import FileRecord, Stamp


@dataclass(frozen=True, slots=True)
class Job:
    path: Path
    stamp: Stamp
    """As it was when the job was made. The result is good only if it still holds afterwards."""
    decode: bool
    """Otherwise only the tags and the audio's identity are read."""


@dataclass(frozen=True, slots=True)
class FileResult:
    """Without decoding there are no features or frames, and the duration is 0."""

    file: FileRecord
    features: Features | None = None
    packed_frames: bytes = b""


Outcome = FileResult | FailedFile
