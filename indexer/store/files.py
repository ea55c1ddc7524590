"""What is known of the disk: folders, files, and the files that could not be read."""

import json
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.records.files import Failure, FileRecord, FileStat, Metadata
from indexer.records.paths import folder_prefix, text_to_name, text_to_path
from indexer.store.features import drop_unowned_features
from indexer.store.session import Session
from indexer.store.values import Row, json_rows, row_of
from indexer.text import fold


@dataclass(frozen=True, slots=True)
class KnownAudio:
    """What an earlier reading of a file found in its audio."""

    audio_id: str
    duration: float
    warning: str | None
    reader_version: str | None
    lacking: frozenset[str] = frozenset()
    """The features that must be measured, because they are stale or missing."""


@dataclass(frozen=True, slots=True)
class Inventory:
    """What was last seen of part of the disk. Paths are strings, for speed at 100,000 files."""

    stats: dict[str, tuple[int, int, int]]
    """Each file's size, modification time and change time. It is read only if these differ."""
    tracks: dict[str, int]
    failures: set[str]
    outdated: dict[str, KnownAudio]
    """The tracks that were read by another version of tonal or with other settings, or that
    lack a feature."""
    sheets: dict[str, str]
    """`FileRecord.sheets`, for the files that have it."""


@dataclass(frozen=True, slots=True)
class KnownFile:
    """A track, as far as is needed to tell whether a file on disk is that track."""

    id: int
    path: Path
    stat: FileStat
    audio_id: str
    duration: float
    missing: bool
    warning: str | None
    reader_version: str | None
    correction: int | None
    own_tempo: float | None
    metadata: Metadata
    is_album: bool
    album_id: int | None


@dataclass(frozen=True, slots=True)
class FailedFile:
    path: Path
    stat: FileStat
    cause: str
    transient: bool = False
    """The system was at fault and not the file, so the next scan tries again."""


def list_folders(session: Session) -> list[Path]:
    return [*map(text_to_path, session.values("list_folders"))]


def save_folders(session: Session, folders: Iterable[Path]) -> None:
    session.run("save_folders", paths=[*folders])


def inventory(
    session: Session,
    scopes: Iterable[Path],
    reader_version: str,
    lacking: Mapping[int, frozenset[str]],
) -> Inventory:
    """Everything at or below the paths `scopes`. `lacking` is by id; see `KnownAudio`."""
    found = Inventory({}, {}, set(), {}, {})
    columns = session.columns(
        "file_stats",
        scopes=[*map(folder_prefix, scopes)],
        separator=os.sep,
        reader_version=reader_version,
        lacking=json.dumps([*lacking]),
    )
    names = ("path", "id", "size", "mtime_ns", "ctime_ns", "audio")
    for text, track_id, size, mtime_ns, ctime_ns, audio in zip(
        *map(columns.__getitem__, names), strict=True
    ):
        name = text_to_name(text)
        if size is not None:
            found.stats[name] = (size, mtime_ns, ctime_ns)
        if audio:
            found.outdated[name] = KnownAudio(**audio, lacking=lacking.get(track_id, frozenset()))
        if track_id is None:
            found.failures.add(name)
        else:
            found.tracks[name] = track_id
    digests = zip(columns["path"], columns["sheets"], strict=True)
    found.sheets.update((text_to_name(text), digest) for text, digest in digests if digest)
    return found


def resembling_files(session: Session, stats: Mapping[Path, FileStat]) -> dict[Path, bool]:
    """The files that have a track's inode, size or file name, and whether it is the inode."""
    paths = [*stats]
    rows = json_rows(
        {"place": place, "path": path, "size": stat.size, "inode": stat.inode}
        for place, (path, stat) in enumerate(stats.items())
    )
    return {
        paths[row["place"]]: row["same_inode"]
        for row in session.rows("resembling_files", rows=rows)
    }


def known_files(
    session: Session,
    paths: Iterable[Path] = (),
    audio_ids: Iterable[str] = (),
    ids: Iterable[int] = (),
    *,
    songs: bool = False,
) -> list[KnownFile]:
    """The files with any of these paths, audio ids or ids. `songs` includes the songs of albums.

    Present tracks come before missing ones, and older before newer.
    """
    return session.read(
        KnownFile, "known_files", paths=[*paths], audio_ids=[*audio_ids], ids=[*ids], songs=songs
    )


def new_track_ids(session: Session, count: int) -> list[int]:
    return sorted(session.values("new_track_ids", count=count))


def save_files(
    session: Session, files: Mapping[int, FileRecord], more: Mapping[int, Row] | None = None
) -> None:
    """Add or update the tracks with these ids, which are then present. `more` are other columns."""
    more = more or {}
    rows = [{"id": i, "missing": False, **_columns(f), **more.get(i, {})} for i, f in files.items()]
    session.update("files", rows, or_insert=True, unchanged=["found_ns"])


def update_journalled_audio(session: Session, ids: Collection[int]) -> None:
    """Update the journal after `save_files` has given unchanged files a new `audio_id`."""
    if ids:
        session.run("rename_audio", ids=[*ids])


def mark_missing(session: Session, gone: Mapping[int, Path]) -> None:
    """Mark the tracks that are still recorded at these paths."""
    if gone:
        session.run("mark_missing", ids=[*gone], paths=[*gone.values()])
        session.run("follow_albums")


def save_failures(session: Session, failed: Sequence[FailedFile], over: Collection[Path]) -> None:
    """Record failures, and drop those recorded for the paths `over`."""
    session.run("drop_failures", paths=[*over, *(each.path for each in failed)])
    rows = [
        row_of(each) | row_of(each.stat) | {"cause": each.cause.encode(errors="replace").decode()}
        for each in failed
    ]
    session.insert("failures", rows)


def list_failures(session: Session) -> list[Failure]:
    return session.read(Failure, "list_failures")


def list_warnings(session: Session) -> list[Failure]:
    return session.read(Failure, "list_warnings")


def tracks_to_forget(session: Session, *, under: Path | None, missing: bool) -> list[Row]:
    """For each file, its `id` and its counts of `tracks`, and of those `corrected` and `tagged`."""
    return session.rows("tracks_to_forget", under=under and folder_prefix(under), missing=missing)


def forget_tracks(session: Session, *, under: Path | None, missing: bool) -> None:
    session.run("forget_tracks", under=under and folder_prefix(under), missing=missing)
    drop_unowned_features(session)


def _columns(file: FileRecord) -> dict[str, object]:
    names = (file.artist, file.title, file.album, file.album_artist, file.composer, file.path.name)
    return row_of(file) | row_of(file.stat) | {"search_text": fold(" ".join(filter(None, names)))}
