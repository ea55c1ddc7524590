"""How the disk differs from the index. No file is opened."""

import os
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from indexer.library.analysis.registry import MEASURED
from indexer.library.indexing.drives import offline_folders, updated_drives
from indexer.library.indexing.paths import is_within
from indexer.library.indexing.walk import Listing, Walker
from indexer.records.files import FileStat
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.store.features import stale_features
from indexer.store.files import FailedFile, Inventory, KnownAudio
from indexer.store.moves import Drive
from indexer.store.songs import count_songs

_NO_STAT = FileStat(0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class Differences:
    changed: dict[Path, FileStat]
    """Files that must be read: they are new, may have changed, or were read in an older way."""
    known_audio: dict[Path, KnownAudio] = field(default_factory=dict)
    """What is stored of the unchanged files that are in `changed` all the same."""
    sheets: dict[str, str] = field(default_factory=dict)
    """As in `Listing`."""
    unchanged: int = 0
    """The number of tracks that need no reading."""
    gone: dict[int, Path] = field(default_factory=dict)
    """Tracks whose files have vanished from a folder that can be listed."""
    same_files: list[list[int]] = field(default_factory=list)
    """Groups of tracks whose paths lead to one file."""
    unreadable: list[FailedFile] = field(default_factory=list)
    """Folders and links that cannot be read, and are not yet recorded as failures."""
    outdated_failures: list[Path] = field(default_factory=list)
    offline: list[Path] = field(default_factory=list)
    drives: list[Drive] | None = None
    """The new list of drives to store, or None if the stored one is still right."""
    passed_over: Counter[str] = field(default_factory=Counter)
    time_ns: int = field(default_factory=time.time_ns)


def compare_with_disk(
    database: Database,
    walker: Walker,
    scopes: Sequence[Path],
    reader_version: str,
    *,
    full: bool = False,
    named: Sequence[Path] = (),
) -> Differences:
    """Compare everything at or below `scopes`. With `full`, every file counts as changed.

    `named` are the folders that the user named. Each is recorded as a possible drive.
    """
    # The index is read first: what another process adds meanwhile must not be taken for gone.
    with database.read() as session:
        lacking = stale_features(session, MEASURED, only_present=True, by_file=True)
        songs = count_songs(session)
        known = files.inventory(session, scopes, reader_version, lacking)
        drives = moves.list_drives(session)

    def is_touched(folder: Path) -> bool:
        return is_within(folder, scopes) or any(is_within(each, [folder]) for each in scopes)

    roots = [*filter(is_touched, walker.roots)]
    near = [drive for drive in drives if is_touched(drive.path)]
    offline = set(offline_folders(roots, near))
    listing = walker.walk(scopes)
    offline.update(offline_folders(roots, near))  # a drive may go, or come, during the walk
    unseen = tuple(os.path.join(place, "") for place in (*map(str, offline), *listing.unreadable))
    same_files = _settle_aliases(listing, known)
    joining = {track for group in same_files for track in group}
    seen = {*roots, *named, *(drive.path for drive in near), *map(Path, listing.mounts)}
    drives_now = updated_drives(drives, seen)

    def is_gone(name: str) -> bool:
        return name not in listing.files and not (name + os.sep).startswith(unseen)

    unlisted = known.tracks.keys() - listing.files.keys()
    gone = [(known.tracks[name], name) for name in unlisted if is_gone(name)]
    changed, known_audio = {}, {}
    for name, stat in listing.files.items():
        if full or known.stats.get(name) != stat[:3]:
            changed[Path(name)] = FileStat(*stat)
        elif name in known.outdated:
            changed[Path(name)], known_audio[Path(name)] = FileStat(*stat), known.outdated[name]
    if redivided := _with_other_sheets(listing, known) - {*map(str, changed)}:
        with database.read() as session:
            for file in files.known_files(session, ids=map(known.tracks.__getitem__, redivided)):
                changed[file.path] = file.stat
                known_audio[file.path] = KnownAudio(
                    file.audio_id, file.duration, file.warning, file.reader_version
                )
    albums = [name for name, i in known.tracks.items() if i in songs and name in listing.files]
    more_songs = sum(songs[known.tracks[name]] - 1 for name in albums if Path(name) not in changed)
    return Differences(
        sheets=listing.sheets,
        changed=changed,
        known_audio=known_audio,
        unchanged=len(listing.files) - len(changed) + more_songs,
        gone={track: Path(name) for track, name in sorted(gone) if track not in joining},
        same_files=same_files,
        unreadable=[
            FailedFile(Path(name), _NO_STAT, cause, transient=True)
            for name, cause in listing.unreadable.items()
            if name not in known.failures
        ],
        outdated_failures=[Path(name) for name in known.failures if is_gone(name)],
        offline=sorted(offline),
        drives=None if drives_now == drives else drives_now,
        passed_over=listing.passed_over,
    )


def _with_other_sheets(listing: Listing, known: Inventory) -> set[str]:
    """The files in whose folder a cue sheet has been added, changed or removed."""
    present = known.tracks.keys() & listing.files.keys() if listing.sheets or known.sheets else ()
    return {
        name
        for name in present
        if known.sheets.get(name) != listing.sheets.get(os.path.dirname(name))
    }


def _settle_aliases(listing: Listing, known: Inventory) -> list[list[int]]:
    """List each file under a path that the index has for it. Returns `Differences.same_files`."""
    indexed: defaultdict[str, list[str]] = defaultdict(list)
    for alias, first in listing.aliases.items():
        if alias in known.tracks:
            indexed[first].append(alias)
    groups = []
    for first, names in indexed.items():
        if first in known.tracks:
            names.insert(0, first)
        listing.files[names[0]] = listing.files.pop(first)
        if len(names) > 1:
            groups.append([known.tracks[name] for name in names])
    return groups
