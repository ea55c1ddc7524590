"""Every format, found by a file's suffix."""

from collections.abc import Callable
from pathlib import Path

from indexer.errors import FileError
from indexer.formats import cue_sheets, itunes, playlists, rekordbox, serato, spreadsheets, traktor
from indexer.formats.file_format import Entry, FileFormat
from indexer.formats.named_playlists import entries_of
from indexer.formats.xml_files import read_xml, root_of
from indexer.text import utf8_name

FORMATS = (
    *(spreadsheets.PARQUET, spreadsheets.CSV, playlists.M3U, playlists.OTHERS),
    *(rekordbox.XML, traktor.NML, serato.CRATE, itunes.XML),
)
"""If two share a suffix, the first is written. For reading, the root element decides."""


def format_of(path: Path) -> FileFormat:
    """For an unknown suffix, a format that supports nothing."""
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), FileFormat(()))


def suffixes_for(serves: Callable[[FileFormat], object]) -> str:
    """As in ".m3u8, .m3u or .xml"."""
    *others, last = dict.fromkeys(s for each in FORMATS if serves(each) for s in each.suffixes)
    return f"{', '.join(others)} or {last}" if others else last


def require_replaceable(path: Path) -> None:
    """Raises `FileError` for a file that holds the work of another program."""
    for each in (each for each in FORMATS if path.suffix.lower() in each.suffixes):
        each.require_replaceable(path)


def playlist_entries(path: Path, name: str | None = None) -> list[Entry]:
    """The entries of a playlist, or of the one called `name` in a collection.

    A list of paths may have any suffix. A cue sheet stands for its songs, as it does in a list.
    """
    if format_of(path).playlists and (document := read_xml(path))[:1] in (b"<", b""):
        root = root_of(path, document)
        for each in FORMATS:
            if each.playlists and each.root == root:
                return entries_of(path, each.playlists(path, document), name)
    if name is not None:
        known = suffixes_for(lambda each: each.playlists)
        raise FileError(path, f"is not a collection ({known}), so leave out --playlist-name")
    if path.suffix.lower() == cue_sheets.SUFFIX:
        return [Entry(path.name, [utf8_name(path.name)])]
    return (format_of(path).read or playlists.read_playlist)(path)
