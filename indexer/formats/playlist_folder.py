"""A folder of playlists, for clusters and for saved queries.

Each playlist has a comment that states its source and its own file name. Only a file with such a
comment is ever rewritten or removed, so a playlist that the user copies or renames is left alone.
"""

import logging
import os
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Protocol

from indexer.errors import FileError
from indexer.formats.file_format import Naming
from indexer.formats.output import replace_file
from indexer.formats.playlists import Playable, m3u
from indexer.system.folders import expanded
from indexer.text import printable, utf8_name

log = logging.getLogger(__name__)

SAVED_QUERY = "saved query"
_KEPT = "# tonal keeps this file fresh. To edit it, copy it under another name.\n"
_MARK = re.compile(
    rf"#EXTM3U\n# tonal (cluster by [\w-]+, id \d+|{SAVED_QUERY}), file (.+)\n({re.escape(_KEPT)})?"
)
_MARK_BYTES = 512
_NOT_IN_NAMES = re.compile(r"[^\w#&'(),\- ]+")  # what any system or player might stumble on
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # reserved names on Windows
_NAME_LENGTH = 50  # characters; at four bytes each they stay within every file system's 255
_ABSOLUTE = Naming()


class Cluster(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def label(self) -> str: ...
    @property
    def tracks(self) -> Sequence[Playable]: ...


@dataclass(frozen=True, slots=True)
class Mark:
    source: str
    """As in "cluster by key, id 3"."""
    is_kept: bool
    """Whether the settings asked for it, rather than `cluster --playlists`."""


class PlaylistFolder:
    """The folder is created if need be. With `kept`, playlists say that tonal keeps them fresh."""

    def __init__(self, folder: Path, naming: Naming, *, kept: bool) -> None:
        self._folder, self._naming, self._kept = expanded(folder), naming, kept
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            marks = {path: _mark(path) for path in sorted(self._folder.glob("*.m3u"))}
        except OSError as error:
            cause = f"cannot hold playlists ({error.strerror}); name a folder"
            raise FileError(self._folder, cause) from error
        self.ours = {path: mark for path, mark in marks.items() if mark}
        """The playlists that tonal has written here."""

    def path_of_cluster(self, method: str, cluster_id: int, label: str) -> Path:
        """The cluster's existing file, or else a free name."""
        source = cluster_source(method, cluster_id)
        for path in (path for path, mark in self.ours.items() if mark.source == source):
            return path
        stem = _stem(f"{cluster_id:02} {label}")
        paths = (self._path(f"{stem} ({n})" if n > 1 else stem) for n in count(1))
        free = next(path for path in paths if not os.path.lexists(path))
        if (taken := self._path(stem)) != free and taken not in self.ours:
            log.warning("%s is your own file, so the cluster is written to %s", taken, free.name)
        return free

    def path_of_query(self, name: str) -> Path | None:
        """None if the name has no character that a file name can hold."""
        stem = _stem(name)
        return self._path(f"{stem}_" if _DEVICE.fullmatch(stem) else stem) if stem else None

    def write(self, path: Path, source: str, title: str, tracks: Iterable[Playable]) -> bool:
        """Whether its content changed. Raises `FileError` if the file is someone else's."""
        if os.path.lexists(path) and not ((mark := _mark(path)) and mark.source == source):
            raise FileError(path, "was not written for this playlist; rename one of the two")
        header, entries = m3u(tracks, self._naming).split("\n", 1)
        comments = f"# tonal {source}, file {_name(path)}\n{_KEPT * self._kept}"
        content = f"{header}\n{comments}#PLAYLIST:{printable(title)}\n{entries}".encode()
        with suppress(OSError):
            if path.read_bytes() == content:
                return False
        replace_file(path, content)
        return True

    def remove(self, path: Path) -> None:
        try:
            if _mark(path) == self.ours[path]:  # the user may have put a file there meanwhile
                path.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(path, f"cannot be removed ({error.strerror})") from error

    def _path(self, stem: str) -> Path:
        """As the folder spells it, if it is there. A new name is in UTF-8, whatever the locale."""
        name = f"{stem}.m3u"
        new = self._folder / os.fsdecode(name.encode())
        return next((path for path in self.ours if _name(path) == name), new)


def cluster_source(method: str, cluster_id: int) -> str:
    return f"cluster by {method}, id {cluster_id}"


def write_playlists(
    clusters: Iterable[Cluster], method: str, folder: Path, naming: Naming = _ABSOLUTE
) -> None:
    """Write a playlist for each cluster, keeping file names, and remove those of ended clusters."""
    playlists = PlaylistFolder(folder, naming, kept=False)
    ended = {p for p, m in playlists.ours.items() if m.source.startswith(f"cluster by {method},")}
    for cluster in clusters:
        path = playlists.path_of_cluster(method, cluster.id, cluster.label)
        playlists.write(path, cluster_source(method, cluster.id), cluster.label, cluster.tracks)
        ended.discard(path)
    for path in ended:
        playlists.remove(path)


def _mark(path: Path) -> Mark | None:
    """None unless tonal wrote the file, under this name."""
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        found = _MARK.match(file.read(_MARK_BYTES).decode(errors="replace"))
    return Mark(found[1], bool(found[3])) if found and found[2] == _name(path) else None


def _name(path: Path) -> str:
    """Some file systems hand back accents in another form than they were given."""
    return unicodedata.normalize("NFC", utf8_name(path.name))


def _stem(title: str) -> str:
    text = unicodedata.normalize("NFC", title).replace(" / ", " and ")
    whole = " ".join(_NOT_IN_NAMES.sub(" ", text).split())
    words = textwrap.shorten(whole, _NAME_LENGTH, placeholder="", break_on_hyphens=False)
    return (words or whole[:_NAME_LENGTH]).rstrip(",")
