"""What an export did."""

from pathlib import Path

from indexer.cli.views.terminal import tell
from indexer.formats.registry import format_of
from indexer.library.sets.collections import ExportCounts
from indexer.text import counted


def tell_of_export(file: Path, counts: ExportCounts | None) -> None:
    """There are `counts` only for a collection."""
    if counts is None:
        tell(f"Wrote {file}")
        return
    playlists = counted(counts.playlists, "playlist")
    if not counts.listed:
        tell(f"Wrote {file}: {counted(counts.added, 'track')} and {playlists}.")
        return
    keys, tempos = counted(counts.keys, "key"), counted(counts.tempos, "tempo")
    added = f"{counted(counts.added, 'track')} and " * bool(counts.added)
    tell(f"Found {counts.matched:,} of the collection's {counted(counts.listed, 'track')}.")
    tell(f"Wrote {file}: set {keys} and {tempos}, and added {added}{playlists}.")
    if counts.differing:
        values = counted(counts.differing, "differing value")
        tell(f"Kept {values}; --overwrite replaces such keys and tempos.")
    program = format_of(file).program
    if counts.gridded:
        tempos = counted(counts.gridded, "differing tempo")
        tell(f"Kept {tempos} because of a beat grid; change the grid in {program}.")
    if counts.locked:
        tracks = counted(counts.locked, "locked track")
        tell(f"Left {tracks} unchanged; unlock in {program} to take tonal's values.")
