"""A set as a file for another program."""

from collections.abc import Sequence
from pathlib import Path

from indexer.errors import UsageError
from indexer.exchange.output import replace_file
from indexer.exchange.playlists import m3u
from indexer.library.sets.rekordbox import Exported, RekordboxOptions, export_set
from indexer.store.database import Database
from indexer.store.records import Track


def save_set(
    database: Database,
    tracks: Sequence[Track],
    file: Path,
    options: RekordboxOptions,
    relative_to: Path | None = None,
) -> Exported | None:
    """As M3U or as Rekordbox XML, by the file's extension."""
    kind = file.suffix.lower()
    if kind == ".xml":
        return export_set(database, tracks, file, options)
    if kind not in (".m3u", ".m3u8") or options.collection:
        kinds = ".xml, for --collection" if options.collection else ".m3u8, .m3u or .xml"
        raise UsageError(f"cannot save a set as '{file.name}'; end it in {kinds}")
    replace_file(file, m3u(tracks, relative_to).encode())
    return None
