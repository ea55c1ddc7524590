"""How the disk differs from the index. No file is opened."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from indexer.library.indexing.analysis import CURRENT
from indexer.library.indexing.folders import is_offline, is_within
from indexer.library.indexing.walk import Walker
from indexer.store import files
from indexer.store.database import Database
from indexer.store.files import FailedFile
from indexer.store.records import Stamp

_NO_STAMP = Stamp(0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class Differences:
    changed: dict[Path, Stamp]
    """Files that are new, or may have changed, or whose features are stale."""
    unchanged: int = 0
    gone: dict[int, Path] = field(default_factory=dict)
    """Tracks whose files are no longer in a folder that we can see into."""
    unreadable: list[FailedFile] = field(default_factory=list)
    """Places that cannot be listed, and that are not yet recorded so."""
    outdated_failures: list[Path] = field(default_factory=list)
    offline: list[Path] = field(default_factory=list)


def compare_with_disk(
    database: Database, walker: Walker, scopes: Sequence[Path], *, full: bool
) -> Differences:
    """Compare everything at or below `scopes`. With `full`, every file counts as changed."""
    # The index is read first: what another process adds meanwhile must not be taken for gone.
    with database.read() as session:
        known = files.inventory(session, scopes, CURRENT)
    touched = [root for root in walker.roots if any(is_within(each, [root]) for each in scopes)]
    offline = {root for root in touched if is_offline(root)}
    listing = walker.walk(scopes)
    offline.update(filter(is_offline, touched))  # a drive may go, or come, during the walk
    unseen = tuple(os.path.join(place, "") for place in (*map(str, offline), *listing.unreadable))

    def is_gone(name: str) -> bool:
        return name not in listing.files and not (name + os.sep).startswith(unseen)

    changed = {
        Path(name): Stamp(*stamp)
        for name, stamp in listing.files.items()
        if full or known.stamps.get(name) != stamp[:3]
    }
    return Differences(
        changed=changed,
        unchanged=len(listing.files) - len(changed),
        gone={track: Path(name) for name, track in known.tracks.items() if is_gone(name)},
        unreadable=[
            FailedFile(Path(name), _NO_STAMP, cause, transient=True)
            for name, cause in listing.unreadable.items()
            if name not in known.failures
        ],
        outdated_failures=[Path(name) for name in known.failures if is_gone(name)],
        offline=sorted(offline),
    )
