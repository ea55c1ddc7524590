"""Traktor's NML. A new file is an empty collection, changed like the user's own.

docs/reference/formats.md has the format.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePath

from indexer.errors import FileError
from indexer.formats.file_format import PLAYED_BY_ALL, CollectionTrack, Entry, FileFormat, Playlist
from indexer.formats.locations import drive_of, paths_of
from indexer.formats.xml_editing import (
    NOT_IN_XML,
    XmlEditor,
    attributes,
    element_lines,
    ends_of,
    our_folder,
    require_ours,
)
from indexer.formats.xml_files import Element, elements, read_xml
from indexer.records.track import Track
from indexer.system.folders import expanded
from indexer.text import utf8_name
from indexer.theory.keys import KEYS, Key
from indexer.theory.notation import Notation, format_key, read_key

_EMPTY = b"""<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<NML VERSION="19">
  <HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"></HEAD>
  <MUSICFOLDERS></MUSICFOLDERS>
  <COLLECTION ENTRIES="0"/>
  <SETS ENTRIES="0"></SETS>
</NML>
"""
_ROOT = "NML"
_ENTRY = (_ROOT, "COLLECTION", "ENTRY")
_TOP_NODES = (_ROOT, "PLAYLISTS", "NODE", "SUBNODES")
_SEPARATOR = "/:"
_GRID_MARKER = "4"  # the TYPE of a cue
_KEY_TEXTS = {str(number): str(key) for number, key in enumerate(KEYS)}
_BEFORE_TEMPO = ("LOCATION", "ALBUM", "MODIFICATION_INFO", "INFO")
_BEFORE_KEY = (*_BEFORE_TEMPO, "TEMPO", "LOUDNESS")


class TraktorCollection:
    """A user's collection, or without a path an empty one. A track's id is its location."""

    def __init__(self, path: Path | None = None, notation: Notation = Notation.STANDARD) -> None:
        self._xml = XmlEditor(read_xml(path) if path else _EMPTY)
        self._is_new, self._notation = path is None, notation
        self._added: list[list[str]] = []
        self._parts: dict[tuple[str, ...], Element] = {}
        self._top_names: list[str] = []
        self._volume_ids: dict[str, str] = {}
        self._stems: set[str] = set()
        # For each entry's offset: the offset of its first child of each name, then of its end tag.
        self._children: dict[int, dict[str, int]] = {}
        # For each entry's offset: the offset of its INFO, unless its Key Text is the user's note.
        self._key_texts: dict[int, int] = {}
        self.tracks: list[CollectionTrack] = []
        self._read(path or Path())

    def set_key(self, track: CollectionTrack, key: Key) -> None:
        """MUSICAL_KEY counts the major keys from C as 0 to 11, and the minor keys as 12 to 23."""
        self._set_child(track, "MUSICAL_KEY", {"VALUE": key.index}, _BEFORE_KEY)
        if info := self._key_texts.get(track.offset):
            self._xml.set(info, "KEY", format_key(key, self._notation))

    def set_tempo(self, track: CollectionTrack, bpm: float) -> None:
        self._set_child(track, "TEMPO", _tempo(bpm), _BEFORE_TEMPO)

    def add_track(self, song: Track) -> str:
        """Returns its id. It gets no beat grid, since we do not measure where the beats fall."""
        volume, folder, name = location_of(song.path)
        place = {"DIR": folder, "FILE": name, "VOLUME": volume}
        info = {
            "GENRE": song.genre,
            "KEY": song.key and format_key(song.key, self._notation),
            "PLAYTIME": round(song.duration),
            "PLAYTIME_FLOAT": f"{song.duration:.6f}",
        }
        children = [
            _leaf("LOCATION", place | {"VOLUMEID": self._volume_ids.get(volume, volume)}),
            *([_leaf("ALBUM", {"TITLE": song.album})] if song.album else []),
            _leaf("INFO", {name: value for name, value in info.items() if value}),
            *([_leaf("TEMPO", _tempo(song.tempo))] if song.tempo else []),
            *([_leaf("MUSICAL_KEY", {"VALUE": song.key.index})] if song.key else []),
        ]
        names = {"TITLE": song.title or utf8_name(song.path.stem), "ARTIST": song.artist or ""}
        self._added.append(element_lines("ENTRY", names, children))
        return volume + folder + name

    def to_bytes(self, playlists: Iterable[tuple[str, Sequence[str]]]) -> bytes:
        """Call it once. A new file's only playlist is in no folder, as in Traktor's exports."""
        if self._added:
            listing = self._parts[_ROOT, "COLLECTION"]
            self._xml.set(listing.start, "ENTRIES", len(self.tracks) + len(self._added))
            self._xml.append(listing, [line for entry in self._added for line in entry])
        nodes = [self._playlist(name, ids) for name, ids in playlists]
        if len(nodes) > (1 if self._is_new else 0):
            nodes = [_folder(our_folder(self._top_names), nodes)]
        if nodes or self._is_new:
            self._add_nodes(nodes)
        return self._xml.to_bytes()

    def _read(self, path: Path) -> None:
        children: list[Element] = []
        for element in elements(path, self._xml.document):
            names = element.names
            if names[0] != _ROOT:
                break
            if names[:-1] == _ENTRY:
                children.append(element)
            elif names == _ENTRY:
                self._read_entry(element, children)
                children = []
            elif names == (*_TOP_NODES, "NODE"):
                self._top_names.append(element.attributes.get("NAME", ""))
            elif len(names) <= len(_TOP_NODES):
                self._parts.setdefault(names, element)
        if (_ROOT, "COLLECTION") not in self._parts:
            raise FileError(path, "is not a Traktor collection; give Traktor's collection.nml")

    def _read_entry(self, entry: Element, children: Sequence[Element]) -> None:
        first: dict[str, Element] = {}
        for child in children:
            first.setdefault(child.names[-1], child)
        place, info, tempo, key = (
            first.get(name) or Element((), {}, 0)
            for name in ("LOCATION", "INFO", "TEMPO", "MUSICAL_KEY")
        )
        volume, folder, name = (place.attributes.get(n, "") for n in ("VOLUME", "DIR", "FILE"))
        location, text = volume + folder + name, info.attributes.get("KEY", "").strip()
        if text and not read_key(text):  # a note of the user's, which stays
            text = ""
        elif info.start:
            self._key_texts[entry.start] = info.start
        self._children[entry.start] = {n: c.start for n, c in first.items()} | {"": entry.end}
        if volume_id := place.attributes.get("VOLUMEID"):
            self._volume_ids[volume] = volume_id
        if "STEMS" in first:
            self._stems.add(location)
        cues = (each.attributes.get("TYPE") for each in children if each.names[-1] == "CUE_V2")
        self.tracks.append(
            CollectionTrack(
                location,
                _paths(location),
                info.number("PLAYTIME_FLOAT") or info.number("PLAYTIME"),
                tempo.number("BPM"),
                _KEY_TEXTS.get(key.attributes.get("VALUE", "").strip(), text),
                entry.start,
                has_grid=_GRID_MARKER in cues,
                is_locked=entry.attributes.get("LOCK") == "1",
            )
        )

    def _set_child(
        self, track: CollectionTrack, name: str, values: Mapping[str, object], after: Sequence[str]
    ) -> None:
        """A new child goes where Traktor has it. Of one that is there, the first value is set."""
        children = self._children[track.offset]
        if name in children:
            self._xml.set(children[name], *next(iter(values.items())))
        else:
            following = next(start for each, start in children.items() if each not in after)
            self._xml.insert(following, _leaf(name, values))

    def _playlist(self, name: str, ids: Sequence[str]) -> list[str]:
        """The UUID depends on the document's length, so it differs from that in an earlier copy."""
        keys = ({"TYPE": "STEM" if each in self._stems else "TRACK", "KEY": each} for each in ids)
        entries = [f"<ENTRY>{_leaf('PRIMARYKEY', key)}</ENTRY>" for key in keys]
        identity = ascii((len(self._xml.document), name, ids)).encode()
        values = {"ENTRIES": len(ids), "TYPE": "LIST"}
        values["UUID"] = hashlib.blake2b(identity, digest_size=16).hexdigest()
        listing = element_lines("PLAYLIST", values, entries)
        return element_lines("NODE", {"TYPE": "PLAYLIST", "NAME": name}, listing)

    def _add_nodes(self, nodes: Sequence[list[str]]) -> None:
        if top := self._parts.get(_TOP_NODES):
            self._xml.set(top.start, "COUNT", len(self._top_names) + len(nodes))
            self._xml.append(top, [line for node in nodes for line in node])
        elif root := self._parts.get(_TOP_NODES[:3]):
            self._xml.append(root, _subnodes(nodes))
        elif empty := self._parts.get(_TOP_NODES[:2]):
            self._xml.append(empty, _folder("$ROOT", nodes))
        else:
            tree = element_lines("PLAYLISTS", {}, _folder("$ROOT", nodes))
            self._xml.append(self._parts[_ROOT,], tree)


def read_playlists(path: Path, document: bytes) -> list[Playlist]:
    playlists, keys = [], []
    for element in elements(path, document):
        if element.names[1:2] != ("PLAYLISTS",):
            continue
        if element.names[-1] == "PRIMARYKEY":
            keys.append(element.attributes.get("KEY", ""))
        elif element.names[-1] in ("PLAYLIST", "SMARTLIST") and (
            names := element.lineage("NODE", "NAME")[1:]
        ):
            entries = (Entry(key.replace(_SEPARATOR, "/"), _paths(key)) for key in keys)
            playlists.append(Playlist(names, entries if element.names[-1] == "PLAYLIST" else None))
            keys = []
    return playlists


def location_of(path: PurePath) -> tuple[str, str, str]:
    """Its VOLUME, DIR and FILE. A volume is a Windows drive, or a disk's name on a Mac."""
    root = drive_of(path)
    if re.fullmatch("/mnt/[a-z]", root.as_posix()):  # a Windows drive, as WSL shows it
        volume = f"{root.name.upper()}:"
    else:
        volume = root.drive or utf8_name(root.name) or _boot_volume()
    *folders, name = map(utf8_name, path.relative_to(root).parts)
    return volume, _SEPARATOR.join(["", *folders, ""]), name


@cache
def _boot_volume() -> str:
    """A Mac lists it among the others, as a link to the root."""
    with suppress(OSError), os.scandir("/Volumes") as volumes:
        for each in volumes:
            if each.is_symlink() and os.readlink(each) == "/":
                return each.name
    return "Macintosh HD"


def _paths(location: str) -> list[str]:
    """A location does not show whether its Mac volume is the boot disk. A stream has no folders."""
    volume, separator, rest = location.partition(_SEPARATOR)
    if not separator or "://" in volume:
        return paths_of(location) if location else []
    path = "/" + rest.replace(_SEPARATOR, "/")
    if re.fullmatch("[A-Za-z]:", volume):
        return [volume + path, f"/mnt/{volume[0].lower()}{path}"]
    if volume.startswith(("\\\\", "//")):
        return [volume + path]
    return [f"/Volumes/{volume}{path}", path]


def _tempo(bpm: float) -> dict[str, str]:
    return {"BPM": f"{bpm:.6f}", "BPM_QUALITY": "100.000000"}


def _leaf(name: str, values: Mapping[str, object]) -> str:
    return f"<{name}{attributes(values)}></{name}>"


def _folder(name: str, nodes: Sequence[list[str]]) -> list[str]:
    return element_lines("NODE", {"TYPE": "FOLDER", "NAME": name}, _subnodes(nodes))


def _subnodes(nodes: Sequence[list[str]]) -> list[str]:
    lines = [line for node in nodes for line in node]
    return element_lines("SUBNODES", {"COUNT": len(nodes)}, lines)


def _require_replaceable(path: Path) -> None:
    """A copy of ours that the user has put in the place of Traktor's collection is theirs now."""
    cause = "was written by Traktor; name a new file, and give this one as --collection"
    require_ours(path, _ROOT, cause)
    is_in_use = os.path.basename(os.path.realpath(expanded(path))).lower() == "collection.nml"
    if is_in_use and b"MODIFIED_DATE=" in ends_of(path)[0]:  # which only Traktor's entries have
        raise FileError(path, cause)


NML = FileFormat(
    (".nml",),
    collection=TraktorCollection,
    require_replaceable=_require_replaceable,
    program="Traktor",
    root=_ROOT,
    playlists=read_playlists,
    plays=(*PLAYED_BY_ALL, ".ogg", ".wma"),
    not_in_paths=NOT_IN_XML,
)
