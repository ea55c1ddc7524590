"""A set as a file for another program."""

from collections.abc import Sequence
from pathlib import Path

from indexer.errors import FileError, UsageError
from indexer.formats.output import is_same_file, replace_file
from indexer.formats.playlists import is_plain_m3u, m3u, read_playlist
from indexer.library.sets.rekordbox import Exported, RekordboxOptions, export_set
from indexer.records.track import Track
from indexer.store.database import Database


def save_set(
    database: Database,
    tracks: Sequence[Track],
    file: Path,
    options: RekordboxOptions,
    relative_to: Path | None = None,
    playlist: str | Path | None = None,
) -> Exported | None:
    """As M3U or as Rekordbox XML, by the file's extension.

    The `playlist` that the tracks came from is replaced only by a new order of all its entries.
    """
    kind = file.suffix.lower()
    if is_same_file(file, playlist):
        _require_all_kept(file, tracks)
    if kind == ".xml":
        return export_set(database, tracks, file, options)
    if kind not in (".m3u", ".m3u8") or options.collection:
        kinds = ".xml, for --collection" if options.collection else ".m3u8, .m3u or .xml"
        raise UsageError(f"cannot save a set as '{file.name}'; end it in {kinds}")
    replace_file(file, m3u(tracks, relative_to).encode())
    return None


def _require_all_kept(playlist: Path, tracks: Sequence[Track]) -> None:
    if playlist.suffix.lower() == ".xml" or not is_plain_m3u(playlist):
        lost = "its comments and options"
    elif left_out := len(read_playlist(playlist)) - len(tracks):
        lost = f"{abs(left_out):,} of its entries"
    else:
        return
    raise FileError(
        playlist, f"is the playlist that is read, and would lose {lost}; name a new file"
    )
