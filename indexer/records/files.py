"""What is known of a file, apart from the features of its audio."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from indexer.theory.keys import Key


@dataclass(frozen=True, slots=True)
class FileStat:
    """What tells, without opening a file, whether it may have changed.

    Some tag editors keep both size and modification time, but none can keep the change time.
    """

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int = field(compare=False)
    """Only a hint of where a file went: FAT makes up new inodes, and ReFS's are cut to 64 bits."""

    @classmethod
    def of(cls, status: os.stat_result) -> "FileStat":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino % 2**64)


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRecord:
    """What is stored of a track's file, apart from its features."""

    path: Path
    stat: FileStat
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

    sheets: str | None = None
    """A digest of the names, sizes and times of the cue sheets in its folder, if there are any."""
    sheet_warning: str | None = None

    @property
    def metadata(self) -> "Metadata":
        names = (self.artist, self.title, self.album, self.genre)
        return (*names, self.tag_text, self.bpm, self.stat.size)


Metadata = tuple[object, ...]
"""What may differ between files with the same audio: some tags, and the size."""


@dataclass(frozen=True, slots=True)
class Failure:
    """A file, and what is wrong with it."""

    path: Path
    cause: str


@dataclass(frozen=True, slots=True)
class Song:
    """As a cue sheet has it. It lasts until the next one starts, or to the end of its file."""

    start: float
    """Seconds into the file."""
    number: int
    """0 for a song that is hidden before the first."""
    line: int = 0
    """The line of the sheet that gives its start."""
    title: str | None = None
    artist: str | None = None
    album: str | None = None
    album_artist: str | None = None
    composer: str | None = None
    genre: str | None = None
    sheet: str | None = None
    """The name of the sheet's file, unless it is embedded."""
    mpd_number: int | None = None
    """Its place in that sheet, from 1. None if MPD does not list it."""
