"""A folder with one playlist for each cluster.

Each playlist has a comment with its method, its cluster and its own file name. Only a file with
such a comment is ever rewritten or removed, so a copy or a renamed playlist is the user's to keep.
"""

import os
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Protocol

from indexer.errors import FileError
from indexer.formats.file_format import Naming
from indexer.formats.output import replace_file
from indexer.formats.playlists import Playable, m3u
from indexer.system.folders import expanded
from indexer.text import printable

_MARK = re.compile(r"#EXTM3U\n# tonal cluster by (\w+), id (\d+), file (.+)\n")
_MARK_BYTES = 512
_NOT_IN_NAMES = re.compile(r"[^\w#&'(),\- ]+")  # what any system or player might stumble on
_NAME_LENGTH = 50  # characters; at four bytes each they stay within every file system's 255


class Cluster(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def label(self) -> str: ...
    @property
    def tracks(self) -> Sequence[Playable]: ...


def write_playlists(
    clusters: Iterable[Cluster], method: str, folder: Path, *, for_mpd: bool = False
) -> None:
    """Rewrite the method's playlists under the names they have, add new ones, remove the ended."""
    folder = expanded(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        ours = {path: i for path in folder.glob("*.m3u") if (i := _cluster_id(path, method))}
    except OSError as error:
        raise FileError(
            folder, f"cannot hold playlists ({error.strerror}); name a folder"
        ) from error
    paths = {cluster_id: path for path, cluster_id in ours.items()}
    for cluster in clusters:
        path = paths.get(cluster.id) or _free_path(folder, cluster)
        ours.pop(path, None)
        header, tracks = m3u(cluster.tracks, Naming(for_mpd=for_mpd)).split("\n", 1)
        mark = f"# tonal cluster by {method}, id {cluster.id}, file {_name(path)}"
        text = f"{header}\n{mark}\n#PLAYLIST:{printable(cluster.label)}\n{tracks}"
        replace_file(path, text.encode())
    for path in ours:
        path.unlink(missing_ok=True)


def _cluster_id(path: Path, method: str) -> int | None:
    """If the file is one that we wrote for this method."""
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        mark = _MARK.match(file.read(_MARK_BYTES).decode(errors="replace"))
    return int(mark[2]) if mark and (mark[1], mark[3]) == (method, _name(path)) else None


def _name(path: Path) -> str:
    """Some file systems hand back accents in another form than they were given."""
    return unicodedata.normalize("NFC", path.name)


def _free_path(folder: Path, cluster: Cluster) -> Path:
    words = _NOT_IN_NAMES.sub(" ", cluster.label.replace(" / ", " and ")).split()
    whole = " ".join([f"{cluster.id:02}", *words])
    stem = textwrap.shorten(whole, _NAME_LENGTH, placeholder="", break_on_hyphens=False).rstrip(",")
    paths = (folder / f"{stem}{f' ({n})' if n > 1 else ''}.m3u" for n in count(1))
    return next(path for path in paths if not os.path.lexists(path))
