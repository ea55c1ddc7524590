"""Rekordbox XML. A collection is changed in place, so every other byte of it stays as it was.

A new file is an empty collection, changed likewise. docs/reference/formats.md has the format.
"""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from indexer.errors import FileError
from indexer.formats.file_format import FileFormat, Listed
from indexer.formats.locations import paths_of
from indexer.formats.xml_files import Element, elements, read_xml
from indexer.records.track import Track
from indexer.system.folders import expanded
from indexer.text import printable, utf8_name
from indexer.theory.keys import Key
from indexer.theory.notation import Notation, format_key

LARGEST_MB = 250  # 100,000 tracks with their grids and cues come to about 110

_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_KINDS = {".aif": "AIFF", ".aifc": "AIFF", ".wave": "WAV"}  # the rest go by their extension
_MARK = b"<!-- Written by tonal -->"
_EMPTY = b"""<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0">
  <PRODUCT Name="tonal" Version="1" Company=""/>
  <COLLECTION Entries="0"/>
</DJ_PLAYLISTS>
"""
_ROOT = "DJ_PLAYLISTS"
_ATTRIBUTE = re.compile(rb"""\s+([^\s=/>]+)\s*=\s*("[^"]*"|'[^']*')""")
_START_TAG = re.compile(rb"<([^\s/>]+)((?:" + _ATTRIBUTE.pattern + rb")*)\s*(?P<empty>/?)>")
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


class RekordboxCollection:
    """A user's export, or without a path an empty one. `to_bytes` gives it with the changes."""

    def __init__(self, path: Path | None = None, notation: Notation = Notation.STANDARD) -> None:
        self._document = read_xml(path, LARGEST_MB) if path else _EMPTY
        self._newline = "\r\n" if b"\r\n" in self._document[:4096] else "\n"
        self._notation = notation
        self._edits: list[tuple[int, int, bytes]] = []
        self._added: list[str] = []
        self._parts: dict[tuple[str, ...], Element] = {}
        self._top_names: list[str] = []
        self.tracks: list[Listed] = []
        self._read(path or Path())
        numbers = (
            int(each.id) for each in self.tracks if each.id.isdecimal() and len(each.id) < 20
        )
        self._taken = set(numbers)
        self._free = 0

    def set_key(self, track: Listed, key: Key) -> None:
        self._set(track.offset, "Tonality", self._tonality(key))

    def set_tempo(self, track: Listed, bpm: float) -> None:
        self._set(track.offset, "AverageBpm", f"{bpm:.2f}")

    def add_track(self, song: Track) -> str:
        """Returns its id. It gets no beat grid, since we do not measure where the beats fall."""
        self._free += 1
        while self._free in self._taken:
            self._free += 1
        suffix = song.path.suffix.lower()
        attributes = {
            "TrackID": self._free,
            "Name": song.title or utf8_name(song.path.stem),
            "Artist": song.artist or "",
            "Album": song.album or "",
            "Genre": song.genre or "",
            "Kind": f"{_KINDS.get(suffix, suffix[1:].upper())} File",
            "TotalTime": int(song.duration),
            "AverageBpm": f"{song.tempo or 0:.2f}",
            "Location": location_of(song.path),
            "Tonality": self._tonality(song.key) if song.key else "",
        }
        self._added.append(f"<TRACK{_attributes(attributes)}/>")
        return str(self._free)

    def to_bytes(self, playlists: Iterable[tuple[str, Sequence[str]]]) -> bytes:
        """Call it once. The playlists, each a name and track ids, go into a folder of their own."""
        if self._added:
            listing = self._parts[_ROOT, "COLLECTION"]
            self._set(listing.start, "Entries", str(len(self.tracks) + len(self._added)))
            self._append(listing, self._added)
        self._add_playlists([_playlist(name, ids) for name, ids in playlists])
        pieces, done = [], 0
        for start, end, text in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += [self._document[done:start], text]
            done = end
        mark = b"" if _MARK in self._document[-200:] else _MARK + self._newline.encode()
        return b"".join([*pieces, self._document[done:], mark])

    def _read(self, path: Path) -> None:
        has_grid = False
        for element in elements(path, self._document):
            names, values = element.names, element.attributes
            if names[0] != _ROOT:
                break
            if names[1:] == ("COLLECTION", "TRACK", "TEMPO"):
                has_grid = True
            elif names[1:] == ("COLLECTION", "TRACK"):
                paths = paths_of(values.get("Location", ""))
                seconds, bpm = (_number(values.get(name)) for name in ("TotalTime", "AverageBpm"))
                tonality, number = values.get("Tonality", "").strip(), values.get("TrackID", "")
                self.tracks.append(
                    Listed(number, paths, seconds, bpm, tonality, element.start, has_grid)
                )
                has_grid = False
            elif names[1:] == ("PLAYLISTS", "NODE", "NODE"):
                self._top_names.append(values.get("Name", ""))
            elif len(names) <= 3:
                self._parts.setdefault(names, element)
        if (_ROOT, "COLLECTION") not in self._parts:
            raise FileError(
                path,
                "is not a Rekordbox collection; in Rekordbox, use File, Export Collection",
            )

    def _add_playlists(self, playlists: Sequence[list[str]]) -> None:
        names = (f"tonal {n}" if n > 1 else "tonal" for n in range(1, len(self._top_names) + 2))
        name = next(name for name in names if name not in self._top_names)
        folders = [_folder(name, playlists)] if playlists else []
        if root := self._parts.get((_ROOT, "PLAYLISTS", "NODE")):
            for folder in folders:
                self._set(root.start, "Count", str(len(self._top_names) + 1))
                self._append(root, folder)
        elif empty := self._parts.get((_ROOT, "PLAYLISTS")):
            self._append(empty, _folder("ROOT", folders))
        else:
            self._append(self._parts[_ROOT,], _element("PLAYLISTS", {}, _folder("ROOT", folders)))

    def _set(self, offset: int, name: str, value: str) -> None:
        tag = self._start_tag(offset)
        for found in _ATTRIBUTE.finditer(self._document, *tag.span(2)):
            if found[1] == name.encode():
                self._edits.append((*found.span(2), f'"{value}"'.encode()))
                return
        self._edits.append((tag.end(2), tag.end(2), f' {name}="{value}"'.encode()))

    def _append(self, parent: Element, lines: Sequence[str]) -> None:
        tag, indent = self._start_tag(parent.start), "  " * (len(parent.names) - 1)
        text = "".join(f"  {line}{self._newline}{indent}" for line in lines).encode()
        if tag["empty"]:
            whole = b">%b%b</%b>" % ((self._newline + indent).encode(), text, tag[1])
            self._edits.append((tag.start("empty"), tag.end(), whole))
        else:
            self._edits.append((parent.end, parent.end, text))

    def _start_tag(self, offset: int) -> re.Match[bytes]:
        tag = _START_TAG.match(self._document, offset)
        assert tag, "expat has read a tag there"
        return tag

    def _tonality(self, key: Key) -> str:
        if self._notation == Notation.CAMELOT:
            return format_key(key, Notation.CAMELOT)
        return _TONICS[key.tonic] + "m" * key.is_minor


def location_of(path: Path) -> str:
    """With small letters in the escapes, as Rekordbox has them."""
    name = utf8_name(path.as_posix()).encode("utf-8", "surrogateescape")
    escaped = re.sub("%..", lambda found: found[0].lower(), quote(name, safe="/:,()+"))
    return f"file://localhost{'' if escaped.startswith('/') else '/'}{escaped}"


def _require_ours(path: Path) -> None:
    """An export that tonal did not write must not be replaced."""
    with suppress(OSError), expanded(path).open("rb") as file:
        head = file.read(4096).replace(b"\0", b"")
        file.seek(max(0, file.seek(0, 2) - 200))
        if _ROOT.encode() in head and _MARK not in file.read():
            advice = "name a new file, and give this one as --collection"
            raise FileError(path, f"is an export of Rekordbox's; {advice}")


def _playlist(name: str, ids: Sequence[str]) -> list[str]:
    entries = [f"<TRACK{_attributes({'Key': each})}/>" for each in ids]
    return _element("NODE", {"Name": name, "Type": 1, "KeyType": 0, "Entries": len(ids)}, entries)


def _folder(name: str, nodes: Sequence[list[str]]) -> list[str]:
    lines = [line for node in nodes for line in node]
    return _element("NODE", {"Type": 0, "Name": name, "Count": len(nodes)}, lines)


def _element(name: str, attributes: Mapping[str, object], lines: Iterable[str]) -> list[str]:
    return [f"<{name}{_attributes(attributes)}>", *(f"  {line}" for line in lines), f"</{name}>"]


def _attributes(values: Mapping[str, object]) -> str:
    texts = {name: _NOT_IN_XML.sub("", printable(value)) for name, value in values.items()}
    return "".join(f' {name}="{html.escape(text)}"' for name, text in texts.items())


def _number(text: str | None) -> float:
    try:
        return float((text or "0").replace(",", "."))
    except ValueError:
        return 0


XML = FileFormat((".xml",), collection=RekordboxCollection, require_replaceable=_require_ours)
