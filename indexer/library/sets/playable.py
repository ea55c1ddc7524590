"""Which tracks a DJ program can take. A warning names the others."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from indexer.formats.file_format import FileFormat
from indexer.records.track import Track
from indexer.text import counted, printable, utf8_name

log = logging.getLogger(__name__)

_NAMED = 10  # unplayable files that a warning lists


def whole_files(tracks: Sequence[Track]) -> list[Track]:
    """A DJ program cannot hold a song that is a part of a file."""
    albums = defaultdict[Path, list[str]](list)
    for song in (track for track in tracks if track.file_start is not None):
        albums[song.path].append(song.title or "")
    for path, titles in albums.items():
        songs = counted(len(titles), "song")
        log.warning(
            "left out %s of %s, since a DJ collection holds only whole files: %s",
            songs,
            path,
            "; ".join(titles),
        )
    return [track for track in tracks if track.file_start is None]


def playable(kind: FileFormat, tracks: Sequence[Track]) -> list[Track]:
    """The tracks whose paths the format can hold. Unplayable types stay, to keep a set whole."""
    kept = []
    for track in tracks:
        if kind.not_in_paths and kind.not_in_paths.search(utf8_name(track.path)):
            cause = f"{kind.program}'s files cannot hold a character of its path"
            log.warning("left out %s, since %s; rename it", printable(track.path), cause)
        else:
            kept.append(track)
    if foreign := [track.path for track in kept if track.path.suffix.lower() not in kind.plays]:
        files, types = counted(len(foreign), "file"), {path.suffix.lower() for path in foreign}
        log.warning("%s cannot play %s (%s):", kind.program, files, ", ".join(sorted(types)))
        for path in foreign[:_NAMED]:
            log.warning("  %s", printable(path))
        if len(foreign) > _NAMED:
            log.warning("  and %d more", len(foreign) - _NAMED)
    return kept
