"""`FileFormat`, which declares another program's format, and the values that formats exchange."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from indexer.records.results import Result
from indexer.records.track import Track
from indexer.theory.keys import Key
from indexer.theory.notation import Notation

PLAYED_BY_ALL = (".mp3", ".m4a", ".mp4", ".aac", ".wav", ".aif", ".aiff", ".flac")
"""The extensions that every DJ program plays."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One item of a playlist."""

    text: str
    """As the playlist writes it."""
    paths: Sequence[str]
    """The paths that it may mean, the likeliest first. A stream has none."""
    start: float | None = None
    """The second at which VLC is told to begin."""

    @classmethod
    def at(cls, uri: str, paths: Sequence[str]) -> "Entry":
        """An entry that is shown by its path, since the program never shows its URI to the user."""
        return cls(paths[0] if paths else uri, paths)


@dataclass(frozen=True, slots=True)
class Playlist:
    """One playlist of a collection."""

    names: tuple[str, ...]
    """The names of its folders, and then its own name."""
    entries: Iterable[Entry] | None
    """They can be read only once. None for a smart list whose tracks the file does not store."""


@dataclass(frozen=True, slots=True)
class Naming:
    """How a playlist names its tracks."""

    relative_to: Path | None = None
    """The folder that its paths start from. Without one they are absolute."""
    for_mpd: bool = False
    """Whether a song of an album is written by MPD's name for it, instead of its file and times."""
    file: Path | None = None
    """Where the playlist goes, if that is known."""


@dataclass(frozen=True, slots=True)
class CollectionTrack:
    """A track of a collection."""

    id: str
    paths: Sequence[str]
    """The paths that its location may mean. A stream has none."""
    seconds: float
    """0 if it is not known, as is `bpm`."""
    bpm: float
    tonality: str
    offset: int
    """Where its element starts in the XML, in bytes."""
    has_grid: bool
    is_locked: bool = False
    """Whether the user has locked its analysis against changes."""


class Collection(Protocol):
    """A DJ program's library, as the user exported it or as a new one."""

    tracks: list[CollectionTrack]

    def set_key(self, track: CollectionTrack, key: Key) -> None: ...
    def set_tempo(self, track: CollectionTrack, bpm: float) -> None: ...
    def add_track(self, song: Track) -> str: ...
    def to_bytes(self, playlists: Iterable[tuple[str, Sequence[str]]]) -> bytes: ...


class Table(Protocol):
    """Rows to export."""

    def result(self) -> Result: ...
    def write_parquet(self, path: Path) -> None: ...


@dataclass(frozen=True, slots=True)
class FileFormat:
    """A format gives only the functions that it supports."""

    suffixes: tuple[str, ...]
    read: Callable[[Path], list[Entry]] | None = None
    """Reads a playlist, for `--playlist` and `similar`."""
    playlist: Callable[[Sequence[Track], Naming], bytes] | None = None
    """Writes a set as a playlist."""
    collection: Callable[[Path | None, Notation], Collection] | None = None
    """Opens the user's collection, or a new one for None, to take a set or an export."""
    require_replaceable: Callable[[Path], None] = lambda path: None
    """Raises `FileError` for a file that holds the work of another program."""
    table: Callable[[Table, Path], None] | None = None
    """Writes an export as a table."""
    playlists: Callable[[Path, bytes], list[Playlist]] | None = None
    """Lists the playlists in XML whose root element is `root`, for `--playlist-name`."""
    root: str = ""
    program: str = ""
    plays: tuple[str, ...] = ()
    """The extensions that the DJ program plays. A format that has any holds only whole files."""
    not_in_paths: re.Pattern[str] | None = None
    """The characters that the format cannot hold in a path."""
