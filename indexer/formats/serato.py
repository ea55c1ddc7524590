"""Serato's crates: lists of paths, each from the root of the drive that holds the crate.

A record is a tag of four letters, a length and that much data, which may be further records.
"""

import logging
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from indexer.errors import FileError, TonalError
from indexer.formats.encodings import read_bytes
from indexer.formats.file_format import PLAYED_BY_ALL, Entry, FileFormat, Naming
from indexer.formats.locations import drive_of
from indexer.records.track import Track
from indexer.system import host
from indexer.system.folders import expanded
from indexer.text import counted, utf8_name

log = logging.getLogger(__name__)

_LARGEST_MB = 50  # 100,000 tracks come to about 25
_TEXT = "utf-16-be"
_VERSION = "1.0/Serato ScratchLive Crate"
_COLUMNS = {"song": 300, "artist": 200, "bpm": 60, "key": 60, "length": 70}  # with their widths


def read_crate(path: Path) -> list[Entry]:
    """Each path is tried from the folder above _Serato_, the crate's drive and the home drive."""
    crate = host.real_path(expanded(path))
    home = Path(os.path.abspath(os.path.expanduser("~")))
    places = (_above_library(crate), drive_of(crate), drive_of(home))
    roots = [utf8_name(root) for root in dict.fromkeys(places) if root]
    return [Entry(text, [os.path.join(root, text) for root in roots]) for text in _read_paths(path)]


def write_crate(tracks: Sequence[Track], naming: Naming) -> bytes:
    crate = naming.file and host.real_path(expanded(naming.file))
    if naming.relative_to:
        root = host.real_path(expanded(naming.relative_to))
        if outside := [track.path for track in tracks if not track.path.is_relative_to(root)]:
            raise TonalError(f"--relative-to names a crate's drive, and {outside[0]} is not on it")
    else:
        root = _root_of([track.path for track in tracks], crate)
    untagged = sum(t.key not in (None, t.tagged_key) or _lacks_tempo_tag(t) for t in tracks)
    if untagged:
        log.warning(
            "Serato takes keys and tempos from the tags, which are missing or different in %s; "
            "`tonal tag --bpm` writes them",
            counted(untagged, "track"),
        )
    return _crate([utf8_name(track.path.relative_to(root).as_posix()) for track in tracks])


def _lacks_tempo_tag(track: Track) -> bool:
    return bool(track.tempo) and abs((track.bpm or 0) - (track.tempo or 0)) > 0.5


def _root_of(paths: Sequence[Path], crate: Path | None) -> Path:
    """The root of the tracks' drive. Raises `TonalError` if they are on several.

    Linux may mount a drive anywhere. So for a crate in FOLDER/_Serato_, FOLDER counts as the root
    if all the tracks are below it, unless it is called Music.
    """
    above = crate and _above_library(crate)
    is_drive = above and not above.drive and above.name != "Music"
    if above and is_drive and all(path.is_relative_to(above) for path in paths):
        return above
    root, *others = [*dict.fromkeys(map(drive_of, paths))] or [Path()]
    if others:
        drives = ", ".join(map(str, [root, *others]))
        raise TonalError(
            f"a crate holds the tracks of one drive, and these are on several: {drives}; "
            "keep to one with --under, or save the set as .m3u8, which Serato imports"
        )
    if paths and crate and drive_of(crate) != root:
        log.warning("Serato finds the crate's tracks only if it is on their drive, %s", root)
    return root


def _above_library(crate: Path) -> Path | None:
    """Serato keeps its library in the user's Music folder, and at the root of every other drive."""
    return next((each.parent for each in crate.parents if each.name.lower() == "_serato_"), None)


def _crate(paths: Sequence[str]) -> bytes:
    """A crate has no place for a comment, so we recognise our own by the widths of its columns.

    Each column is widened by a few pixels, and these amounts are a checksum of the tracks.
    """
    tracks = b"".join(_record(b"otrk", _text(b"ptrk", path)) for path in paths)
    pixels = [int(digit, 16) for digit in f"{zlib.crc32(tracks):08x}"]
    columns = (
        _record(b"ovct", _text(b"tvcn", name) + _text(b"tvcw", str(width + more)))
        for (name, width), more in zip(_COLUMNS.items(), pixels, strict=False)
    )
    return b"".join([_text(b"vrsn", _VERSION), *columns, tracks])


def _record(tag: bytes, data: bytes) -> bytes:
    return tag + len(data).to_bytes(4, "big") + data


def _text(tag: bytes, text: str) -> bytes:
    return _record(tag, text.encode(_TEXT))


def _read_paths(path: Path) -> list[str]:
    content = read_bytes(path, _LARGEST_MB)
    if not content.startswith(b"vrsn"):
        raise FileError(path, "is not a Serato crate; those are in the folder _Serato_/Subcrates")
    try:
        tracks = (data for tag, data in _records(content) if tag == b"otrk")
        return [data.decode(_TEXT) for t in tracks for tag, data in _records(t) if tag == b"ptrk"]
    except ValueError:
        advice = "change the crate in Serato, which then writes it again"
        raise FileError(path, f"is damaged or cut short; {advice}") from None


def _records(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    end = 0
    while end < len(content):
        tag, start = content[end : end + 4], end + 8
        end = start + int.from_bytes(content[start - 4 : start], "big")
        if end > len(content) or not tag.isalnum():
            raise ValueError(tag)
        yield tag, content[start:end]


def _require_ours(path: Path) -> None:
    if not os.path.isfile(expanded(path)) or not os.path.getsize(expanded(path)):
        return
    with suppress(FileError):
        if read_bytes(path, _LARGEST_MB) == _crate(_read_paths(path)):
            return
    raise FileError(path, "is a crate that another program made or changed; name a new file")


CRATE = FileFormat(
    (".crate",),
    read_crate,
    write_crate,
    require_replaceable=_require_ours,
    program="Serato",
    plays=(*PLAYED_BY_ALL, ".ogg", ".m4v", ".mov"),
    not_in_paths=re.compile("[\ud800-\udfff]"),
)
