"""The playlists in the XML library of iTunes and Apple Music. It is only read.

It is a property list, in which a <key> comes before each value. It is read as a stream like the
other collections, and so within the same limits.
"""

from pathlib import Path

from indexer.formats.file_format import Entry, FileFormat, Playlist
from indexer.formats.locations import paths_of
from indexer.formats.xml_editing import require_ours
from indexer.formats.xml_files import elements

_ROOT = "plist"
_TRACK = (_ROOT, "dict", "dict", "dict")
_PLAYLIST = (_ROOT, "dict", "array", "dict")
_ITEM = (*_PLAYLIST, "array", "dict", "integer")
# These keys mark folders and the lists that iTunes makes itself, such as Library and Podcasts.
_NOT_THE_USERS = {"Master", "Distinguished Kind", "Folder"}
_DEEPEST = 50  # folders; a damaged file may put a folder inside itself

_Fields = dict[str, str]


def read_playlists(path: Path, document: bytes) -> list[Playlist]:
    tracks: dict[str, tuple[str, str]] = {}
    found: list[tuple[_Fields, list[str]]] = []
    key, fields, items = "", _Fields(), list[str]()
    for element in elements(path, document):
        names = element.names
        if len(names) == len(_TRACK) + 1:
            if names[-1] == "key":
                key = element.text
            elif names[-1] != "false":
                fields[key] = element.text
        elif names == _ITEM:
            items.append(element.text.strip())
        elif names in (_TRACK, _PLAYLIST):
            if names == _PLAYLIST:
                found.append((fields, items))
            else:
                number = fields.get("Track ID", "").strip()
                tracks[number] = fields.get("Location", "").strip(), fields.get("Name", "")
            fields, items = {}, []

    def entry(number: str) -> Entry:
        location, title = tracks.get(number, ("", ""))
        if not location:
            return Entry(f"{title or f'track {number}'}, which has no file", [])
        return Entry.at(location, paths_of(location, is_uri=True))

    folders = {each.get("Playlist Persistent ID"): each for each, _ in found}
    return [
        Playlist(_names(each, folders), map(entry, numbers))
        for each, numbers in found
        if _NOT_THE_USERS.isdisjoint(each)
    ]


def _names(playlist: _Fields, folders: dict[str | None, _Fields]) -> tuple[str, ...]:
    line = [playlist]
    while len(line) < _DEEPEST and (above := folders.get(line[0].get("Parent Persistent ID", ""))):
        line.insert(0, above)
    return tuple(each.get("Name", "") for each in line)


def _require_replaceable(path: Path) -> None:
    require_ours(path, _ROOT, "is an iTunes library, which is never changed; name a new file")


XML = FileFormat(
    (".xml",),
    program="iTunes",
    root=_ROOT,
    playlists=read_playlists,
    require_replaceable=_require_replaceable,
)
