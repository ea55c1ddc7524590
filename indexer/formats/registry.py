"""Every format, found by a file's suffix."""

from collections.abc import Callable
from pathlib import Path

from indexer.formats import cue_sheets, playlists, rekordbox, spreadsheets
from indexer.formats.file_format import Entry, FileFormat
from indexer.text import utf8_name

FORMATS = (spreadsheets.PARQUET, spreadsheets.CSV, playlists.M3U, playlists.OTHERS, rekordbox.XML)


def format_of(path: Path) -> FileFormat:
    """For an unknown suffix, one that serves for nothing."""
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), FileFormat(()))


def suffixes_for(serves: Callable[[FileFormat], object]) -> str:
    """As in ".m3u8, .m3u or .xml"."""
    *others, last = (suffix for each in FORMATS if serves(each) for suffix in each.suffixes)
    return f"{', '.join(others)} or {last}" if others else last


def playlist_entries(path: Path) -> list[Entry]:
    """A list of paths may have any name. A cue sheet stands for its songs, as it does in a list."""
    if path.suffix.lower() == cue_sheets.SUFFIX:
        return [Entry(path.name, [utf8_name(path.name)])]
    return (format_of(path).read or playlists.read_playlist)(path)
