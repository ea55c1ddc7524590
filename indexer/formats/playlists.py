"""Playlists: M3U, PLS, XSPF and WPL are read as players save them, and M3U is written."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from indexer.errors import FileError
from indexer.formats.encodings import read_lines
from indexer.formats.file_format import Entry, FileFormat, Naming
from indexer.formats.locations import paths_of, resolved
from indexer.formats.xml_files import elements, read_xml
from indexer.system import host
from indexer.system.folders import expanded
from indexer.text import printable, utf8_name

log = logging.getLogger(__name__)

_LARGEST_XML_MB = 100
_VLC_START = re.compile(r"(?:#EXTVLCOPT:)?:?start-time=(\d{1,9}(?:\.\d+)?)", re.IGNORECASE)
_ABSOLUTE = Naming()
_PLS_FILE = re.compile(r"file\s*(\d{1,9})\s*=\s*(.+)", re.IGNORECASE)


class Playable(Protocol):
    @property
    def path(self) -> Path: ...
    @property
    def name(self) -> str: ...
    @property
    def duration(self) -> float: ...
    @property
    def file_start(self) -> float | None: ...
    @property
    def file_end(self) -> float | None: ...
    @property
    def mpd_name(self) -> str | None: ...


def read_playlist(path: Path) -> list[Entry]:
    """Its content tells its format. Any plain list of paths counts as M3U."""
    lines = [[text.strip() for text in line] for line in read_lines(path) if line[0].strip()]
    first = lines[0][0].lower() if lines else ""
    if first.startswith("<") or path.suffix.lower() == ".xspf":
        return _xml(path)
    if path.suffix.lower() == ".pls" or any(line[0].lower() == "[playlist]" for line in lines[:9]):
        return _pls(lines)
    entries, start = [], None
    for line in lines:
        if not line[0].startswith("#"):
            entries.append(replace(_read_entry(line), start=start))
            start = None
        elif found := _VLC_START.fullmatch(line[0]):
            start = float(found[1])
    return entries


def is_plain_m3u(path: Path, tracks: Iterable[Playable] = ()) -> bool:
    """Whether it holds no comment or option that `m3u` would drop when writing these tracks."""
    ours = {line.upper() for t in tracks for line in vlc_options(t.file_start, t.file_end)}
    lines = {line[0].strip().upper() for line in read_lines(path)} - ours
    others = [line for line in lines if not line.startswith(("#EXTM3U", "#EXTINF:"))]
    return not any(line.startswith(("#", "<", "[PLAYLIST]")) for line in others)


def m3u(tracks: Iterable[Playable], naming: Naming = _ABSOLUTE) -> str:
    lines = ["#EXTM3U"]
    folder = naming.relative_to and host.real_path(expanded(naming.relative_to))
    for track, path in playable_paths(tracks, naming):
        lines.append(f"#EXTINF:{round(track.duration)},{printable(track.name)}")
        lines += [] if naming.for_mpd else vlc_options(track.file_start, track.file_end)
        lines.append(m3u_line(path, folder))
    return "\n".join(lines) + "\n"


def playable_paths(tracks: Iterable[Playable], naming: Naming) -> Iterator[tuple[Playable, Path]]:
    """For MPD, a song that it has no name for is left out, since it would play the whole album."""
    for track in tracks:
        if track.file_start is None or not naming.for_mpd:
            yield track, track.path
        elif track.mpd_name:
            yield track, track.path.parent / os.fsdecode(track.mpd_name.encode())
        else:
            log.warning(
                "left out %s, since MPD lists only the numbered songs of a .cue file that names "
                "its audio file exactly",
                track.name,
            )


def vlc_options(start: float | None, end: float | None) -> list[str]:
    """The lines of an M3U that make VLC play one song of a file."""
    if start is None or end is None:
        return []
    return [f"#EXTVLCOPT:start-time={start:.3f}", f"#EXTVLCOPT:stop-time={end:.3f}"]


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
    title, start = "", None
    for element in elements(path, read_xml(path, _LARGEST_XML_MB)):
        match element.names:
            case ("playlist", "trackList", "track", "location"):
                locations.append(resolved(element.text.strip(), element.bases))
            case ("playlist", "trackList", "track", "title"):
                title = element.text.strip()
            case ("playlist", "trackList", "track", "extension", "option"):
                if found := _VLC_START.fullmatch(element.text.strip()):
                    start = float(found[1])
            case ("playlist", "trackList", "track"):
                paths = [each for uri in locations for each in paths_of(uri, is_uri=True)]
                entries.append(
                    Entry([*locations, title or "a track with no location"][0], paths, start)
                )
                locations, title, start = [], "", None
            case ("smil", "body", "seq", "media") if element.attributes.get("src"):
                entries.append(_read_entry([element.attributes["src"]]))
            case (root,) if root not in ("playlist", "smil"):
                advice = "save it as M3U8, or end a collection's name in .xml or .nml"
                raise FileError(path, f"is XML but neither XSPF nor WPL; {advice}")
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
