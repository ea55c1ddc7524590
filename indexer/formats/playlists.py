"""Playlists: M3U, PLS, XSPF and WPL are read as players save them, and M3U is written."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from indexer.errors import FileError
from indexer.formats.encodings import read_lines
from indexer.formats.file_format import Entry, FileFormat
from indexer.formats.locations import paths_of, resolved
from indexer.formats.xml_files import elements, read_xml
from indexer.system import host
from indexer.system.folders import expanded
from indexer.text import printable, utf8_name

_LARGEST_XML_MB = 100
_PLS_FILE = re.compile(r"file\s*(\d{1,9})\s*=\s*(.+)", re.IGNORECASE)


class Playable(Protocol):
    @property
    def path(self) -> Path: ...
    @property
    def name(self) -> str: ...
    @property
    def duration(self) -> float: ...


def read_playlist(path: Path) -> list[Entry]:
    """Its content tells its format. Any plain list of paths counts as M3U."""
    lines = [[text.strip() for text in line] for line in read_lines(path) if line[0].strip()]
    first = lines[0][0].lower() if lines else ""
    if first.startswith("<") or path.suffix.lower() == ".xspf":
        return _xml(path)
    if path.suffix.lower() == ".pls" or any(line[0].lower() == "[playlist]" for line in lines[:9]):
        return _pls(lines)
    return [_read_entry(line) for line in lines if not line[0].startswith("#")]


def is_plain_m3u(path: Path) -> bool:
    """Whether it has no other kind of line than those that `m3u` writes."""
    lines = [line[0].strip().upper() for line in read_lines(path)]
    others = [line for line in lines if not line.startswith(("#EXTM3U", "#EXTINF:"))]
    return not any(line.startswith(("#", "<", "[PLAYLIST]")) for line in others)


def m3u(tracks: Iterable[Playable], relative_to: Path | None = None) -> str:
    """Paths are absolute, or relative to the folder `relative_to`."""
    lines = ["#EXTM3U"]
    folder = relative_to and host.real_path(expanded(relative_to))
    for track in tracks:
        lines.append(f"#EXTINF:{round(track.duration)},{printable(track.name)}")
        lines.append(m3u_line(track.path, folder))
    return "\n".join(lines) + "\n"


def _pls(lines: Iterable[Sequence[str]]) -> list[Entry]:
    numbered = []
    for line in lines:
        if found := [*filter(None, map(_PLS_FILE.fullmatch, line))]:
            numbered.append((int(found[0][1]), _read_entry([each[2] for each in found])))
    return [entry for _, entry in sorted(numbered, key=lambda pair: pair[0])]


def _xml(path: Path) -> list[Entry]:
    """XSPF or WPL. In XSPF a track may give several locations, or none."""
    entries: list[Entry] = []
    locations: list[str] = []
    title = ""
    for element in elements(path, read_xml(path, _LARGEST_XML_MB)):
        match element.names:
            case ("playlist", "trackList", "track", "location"):
                locations.append(resolved(element.text.strip(), element.bases))
            case ("playlist", "trackList", "track", "title"):
                title = element.text.strip()
            case ("playlist", "trackList", "track"):
                paths = [each for uri in locations for each in paths_of(uri, is_uri=True)]
                entries.append(Entry([*locations, title or "a track with no location"][0], paths))
                locations, title = [], ""
            case ("smil", "body", "seq", "media") if element.attributes.get("src"):
                entries.append(_read_entry([element.attributes["src"]]))
            case (root,) if root not in ("playlist", "smil"):
                raise FileError(path, "is XML but neither XSPF nor WPL; save the playlist as M3U8")
    return entries


def _read_entry(readings: Sequence[str]) -> Entry:
    """Explorer's "Copy as path" puts quotes round a path."""
    bare = [text[1:-1] if text[0] == text[-1] == '"' else text for text in readings]
    return Entry(readings[0], [path for text in bare for path in paths_of(text)])


def m3u_line(path: Path, folder: Path | None = None) -> str:
    text = utf8_name(path)
    if printable(text) != text:  # a line cannot hold this name, but a URI can
        return path.as_uri()
    if folder:
        with suppress(ValueError):  # Windows has no relative path to another drive
            text = utf8_name(os.path.relpath(path, folder))
    # At the start of a line, # would begin a comment and a space would be trimmed.
    return os.path.join(os.curdir, text) if text.startswith(("#", " ")) else text


M3U = FileFormat((".m3u8", ".m3u"), read_playlist, lambda *given: m3u(*given).encode())
OTHERS = FileFormat((".pls", ".xspf", ".wpl", ".zpl"), read_playlist)
