"""Rekordbox XML. A new file is an empty collection, changed like the user's own.

docs/reference/formats.md has the format.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import repeat
from pathlib import Path
from urllib.parse import quote

from indexer.errors import FileError
from indexer.formats.file_format import PLAYED_BY_ALL, CollectionTrack, Entry, FileFormat, Playlist
from indexer.formats.locations import paths_of
from indexer.formats.xml_editing import (
    XmlEditor,
    attributes,
    element_lines,
    our_folder,
    require_ours,
)
from indexer.formats.xml_files import Element, elements, read_xml
from indexer.records.track import Track
from indexer.text import utf8_name
from indexer.theory.keys import Key
from indexer.theory.notation import Notation, format_key

_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_KINDS = {".aif": "AIFF", ".aifc": "AIFF", ".wave": "WAV"}  # the rest go by their extension
_EMPTY = b"""<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0">
  <PRODUCT Name="tonal" Version="1" Company=""/>
  <COLLECTION Entries="0"/>
</DJ_PLAYLISTS>
"""
_ROOT = "DJ_PLAYLISTS"
_PLAYLIST, _BY_LOCATION = "1", "1"  # the Type of a node, and its KeyType


class RekordboxCollection:
    """A user's export, or without a path an empty one. `to_bytes` gives it with the changes."""

    def __init__(self, path: Path | None = None, notation: Notation = Notation.STANDARD) -> None:
        self._xml = XmlEditor(read_xml(path) if path else _EMPTY)
        self._notation = notation
        self._added: list[str] = []
        self._parts: dict[tuple[str, ...], Element] = {}
        self._top_names: list[str] = []
        self.tracks: list[CollectionTrack] = []
        self._read(path or Path())
        numbers = (
            int(each.id) for each in self.tracks if each.id.isdecimal() and len(each.id) < 20
        )
        self._taken = set(numbers)
        self._free = 0

    def set_key(self, track: CollectionTrack, key: Key) -> None:
        self._xml.set(track.offset, "Tonality", self._tonality(key))

    def set_tempo(self, track: CollectionTrack, bpm: float) -> None:
        self._xml.set(track.offset, "AverageBpm", f"{bpm:.2f}")

    def add_track(self, song: Track) -> str:
        """Returns its id. It gets no beat grid, since we do not measure where the beats fall."""
        self._free += 1
        while self._free in self._taken:
            self._free += 1
        suffix = song.path.suffix.lower()
        values = {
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
        self._added.append(f"<TRACK{attributes(values)}/>")
        return str(self._free)

    def to_bytes(self, playlists: Iterable[tuple[str, Sequence[str]]]) -> bytes:
        """Call it once. The playlists, each a name and track ids, go into a folder of their own."""
        if self._added:
            listing = self._parts[_ROOT, "COLLECTION"]
            self._xml.set(listing.start, "Entries", str(len(self.tracks) + len(self._added)))
            self._xml.append(listing, self._added)
        self._add_playlists([_playlist(name, ids) for name, ids in playlists])
        return self._xml.to_bytes()

    def _read(self, path: Path) -> None:
        has_grid = False
        for element in elements(path, self._xml.document):
            names, values = element.names, element.attributes
            if names[0] != _ROOT:
                break
            if names[1:] == ("COLLECTION", "TRACK", "TEMPO"):
                has_grid = True
            elif names[1:] == ("COLLECTION", "TRACK"):
                paths = paths_of(values.get("Location", ""))
                seconds, bpm = element.number("TotalTime"), element.number("AverageBpm")
                tonality, number = values.get("Tonality", "").strip(), values.get("TrackID", "")
                self.tracks.append(
                    CollectionTrack(number, paths, seconds, bpm, tonality, element.start, has_grid)
                )
                has_grid = False
            elif names[1:] == ("PLAYLISTS", "NODE", "NODE"):
                self._top_names.append(values.get("Name", ""))
            elif len(names) <= 3:
                self._parts.setdefault(names, element)
        if (_ROOT, "COLLECTION") not in self._parts:
            advice = "in Rekordbox, use File, Export Collection"
            raise FileError(path, f"is not a Rekordbox collection; {advice}")

    def _add_playlists(self, playlists: Sequence[list[str]]) -> None:
        folders = [_folder(our_folder(self._top_names), playlists)] if playlists else []
        if root := self._parts.get((_ROOT, "PLAYLISTS", "NODE")):
            for folder in folders:
                self._xml.set(root.start, "Count", str(len(self._top_names) + 1))
                self._xml.append(root, folder)
        elif empty := self._parts.get((_ROOT, "PLAYLISTS")):
            self._xml.append(empty, _folder("ROOT", folders))
        else:
            self._xml.append(
                self._parts[_ROOT,], element_lines("PLAYLISTS", {}, _folder("ROOT", folders))
            )

    def _tonality(self, key: Key) -> str:
        """As Rekordbox spells keys, such as "Dbm", unless the notation is Camelot."""
        if self._notation == Notation.CAMELOT:
            return format_key(key, Notation.CAMELOT)
        return _TONICS[key.tonic] + "m" * key.is_minor


def location_of(path: Path) -> str:
    """A file URI with lower-case escapes, as Rekordbox writes them."""
    name = utf8_name(path.as_posix()).encode("utf-8", "surrogateescape")
    escaped = re.sub("%..", lambda found: found[0].lower(), quote(name, safe="/:,()+"))
    return f"file://localhost{'' if escaped.startswith('/') else '/'}{escaped}"


def read_playlists(path: Path, document: bytes) -> list[Playlist]:
    locations: dict[str, str] = {}

    def entry(key: str, key_type: str | None) -> Entry:
        location = key if key_type == _BY_LOCATION else locations.get(key)
        if not location:
            return Entry(f"track {key}, which the collection lacks", [])
        return Entry.at(location, paths_of(location))

    playlists, keys = [], []
    for element in elements(path, document):
        names, values = element.names[1:], element.attributes
        if names == ("COLLECTION", "TRACK"):
            locations[values.get("TrackID", "")] = values.get("Location", "")
        elif names[-2:] == ("NODE", "TRACK"):
            keys.append(values.get("Key", ""))
        elif names[-2:] == ("NODE", "NODE"):
            if values.get("Type") == _PLAYLIST:
                entries = map(entry, keys, repeat(values.get("KeyType")))
                playlists.append(Playlist(element.lineage("NODE", "Name")[1:], entries))
            keys = []
    return playlists


def _require_replaceable(path: Path) -> None:
    advice = "name a new file, and give this one as --collection"
    require_ours(path, _ROOT, f"was exported by Rekordbox; {advice}")


def _playlist(name: str, ids: Sequence[str]) -> list[str]:
    entries = [f"<TRACK{attributes({'Key': each})}/>" for each in ids]
    return element_lines(
        "NODE", {"Name": name, "Type": 1, "KeyType": 0, "Entries": len(ids)}, entries
    )


def _folder(name: str, nodes: Sequence[list[str]]) -> list[str]:
    lines = [line for node in nodes for line in node]
    return element_lines("NODE", {"Type": 0, "Name": name, "Count": len(nodes)}, lines)


XML = FileFormat(
    (".xml",),
    collection=RekordboxCollection,
    require_replaceable=_require_replaceable,
    program="Rekordbox",
    root=_ROOT,
    playlists=read_playlists,
    plays=(*PLAYED_BY_ALL, ".m4v", ".mov"),
)
