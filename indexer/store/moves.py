"""What lets a track follow its file: drives, folders under a new name, and copies."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.records.files import Metadata
from indexer.records.paths import folder_prefix
from indexer.store.features import drop_unowned_features
from indexer.store.session import Session
from indexer.store.values import json_rows


@dataclass(frozen=True, slots=True)
class Drive:
    """A folder that may be a drive of its own. An empty mount point has another inode."""

    path: Path
    inode: int
    is_mount: bool


@dataclass(frozen=True, slots=True)
class Copy:
    """One of several tracks that have the same audio."""

    id: int
    path: Path
    audio_id: str
    found_ns: int | None
    """When the scan that added it began. None for a track from tonal 1.0."""
    correction: int | None
    own_tempo: float | None
    missing: bool
    absent: bool
    """Missing or offline."""
    leaving: bool
    metadata: Metadata = ()


@dataclass(frozen=True, slots=True)
class Join:
    """Two tracks that become one. It has the file of `here`, and the id `kept`."""

    gone: int
    here: int
    kept: int


def list_drives(session: Session) -> list[Drive]:
    return session.read(Drive, "list_drives")


def save_drives(session: Session, drives: Iterable[Drive]) -> None:
    session.run("save_drives", rows=json_rows(drives))


def rename_folder(session: Session, old: Path, new: Path) -> list[list[int]]:
    """Change the paths below a folder. Returns the groups of tracks that now share a path."""
    return session.values("rename_folder", old=folder_prefix(old), new=folder_prefix(new))


def tracks_with_copies(
    session: Session, *, leaving: Iterable[Path], missing: bool, offline: Iterable[Path]
) -> list[Copy]:
    """The tracks below `leaving`, with `missing` also the missing ones, and their online copies."""
    return session.read(
        Copy,
        "tracks_with_copies",
        leaving=[*map(folder_prefix, leaving)],
        missing=missing,
        offline=[*map(folder_prefix, offline)],
    )


def forgotten_with_copies(session: Session) -> list[Copy]:
    """The forgotten tracks that have a tag to undo, marked `leaving`, and their untagged copies."""
    return session.read(Copy, "forgotten_with_copies")


def reassign_journal(session: Session, owners: Mapping[int, int]) -> None:
    if owners:
        rows = json_rows({"old": old, "new": new} for old, new in owners.items())
        session.run("reassign_journal", rows=rows)


def join_tracks(session: Session, joins: Sequence[Join]) -> None:
    """The kept id gets the corrections, clusters and journal. No track may be in two joins."""
    if joins:
        session.run("join_tracks", rows=json_rows(joins))
        session.run("follow_albums")
        drop_unowned_features(session)
