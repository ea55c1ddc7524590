"""M3U playlists, in UTF-8."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from indexer.system import host
from indexer.text import printable, utf8_name


class Playable(Protocol):
    @property
    def path(self) -> Path: ...
    @property
    def name(self) -> str: ...
    @property
    def duration(self) -> float: ...


def m3u(tracks: Iterable[Playable], relative_to: Path | None = None) -> str:
    """Paths are absolute, or relative to the folder `relative_to`."""
    lines = ["#EXTM3U"]
    folder = relative_to and host.real_path(relative_to.expanduser())
    for track in tracks:
        lines.append(f"#EXTINF:{round(track.duration)},{printable(track.name)}")
        lines.append(_entry(track.path, folder))
    return "\n".join(lines) + "\n"


def _entry(path: Path, folder: Path | None) -> str:
    text = utf8_name(path)
    if printable(text) != text:  # a line cannot hold this name, but a URI can
        return path.as_uri()
    if folder:
        with suppress(ValueError):  # Windows has no relative path to another drive
            text = utf8_name(os.path.relpath(path, folder))
    # At the start of a line, # would begin a comment and a space would be trimmed.
    return os.path.join(os.curdir, text) if text.startswith(("#", " ")) else text
