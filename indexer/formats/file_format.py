"""What declares another program's format."""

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
    text: str
    """As it is written."""
    paths: Sequence[str]
    """What it may stand for, the likeliest first. A stream has none."""
    start: float | None = None
    """The second at which VLC is told to begin."""

    @classmethod
    def at(cls, uri: str, paths: Sequence[str]) -> "Entry":
        """For a URI that the user never sees in its program, and would know only as a path."""
        return cls(paths[0] if paths else uri, paths)


@dataclass(frozen=True, slots=True)
class Playlist:
    """One of a collection's."""

    names: tuple[str, ...]
    """Those of its folders, and then its own."""
    entries: Iterable[Entry] | None
    """To be read once. None for a smart list of which the file has only the rules."""


@dataclass(frozen=True, slots=True)
class Naming:
    """How a playlist names its tracks."""

    relative_to: Path | None = None
    """The folder that its paths start from. Without one they are absolute."""
    for_mpd: bool = False
    """A song of an album goes by MPD's name for it, and not by its file and its times."""
    file: Path | None = None
    """Where the playlist goes, if that is known."""


@dataclass(frozen=True, slots=True)
class Listed:
    """A track of a collection."""

    id: str
    paths: Sequence[str]
    """What its location may stand for. A stream has none."""
    seconds: float
    """0 if it is not known, as is `bpm`."""
    bpm: float
    tonality: str
    offset: int
    has_grid: bool
    is_locked: bool = False
    """Whether the user has locked its analysis against changes."""


class Collection(Protocol):
    """A DJ program's library, as the user exported it or as a new one."""

    tracks: list[Listed]

    def set_key(self, track: Listed, key: Key) -> None: ...
    def set_tempo(self, track: Listed, bpm: float) -> None: ...
    def add_track(self, song: Track) -> str: ...
    def to_bytes(self, playlists: Iterable[tuple[str, Sequence[str]]]) -> bytes: ...


class Table(Protocol):
    """Rows to export."""

    def result(self) -> Result: ...
    def write_parquet(self, path: Path) -> None: ...


@dataclass(frozen=True, slots=True)
class FileFormat:
    """Each function is given if the format can serve for that."""

    suffixes: tuple[str, ...]
    read: Callable[[Path], list[Entry]] | None = None
    """For `--playlist` and `similar`."""
    playlist: Callable[[Sequence[Track], Naming], bytes] | None = None
    """For a set."""
    collection: Callable[[Path | None, Notation], Collection] | None = None
    """For a set or an export. It takes the user's own collection, if there is one."""
    require_replaceable: Callable[[Path], None] = lambda path: None
    """Raises `FileError` for a file that holds the work of another program."""
    table: Callable[[Table, Path], None] | None = None
    """For an export."""
    playlists: Callable[[Path, bytes], list[Playlist]] | None = None
    """For `--playlist-name`. It takes the XML of a file whose root element is `root`."""
    root: str = ""
    program: str = ""
    plays: tuple[str, ...] = ()
    """The extensions that a DJ program plays. It takes only whole files."""
    not_in_paths: re.Pattern[str] | None = None
    """The characters that the format cannot hold in a path."""
