"""What is known of the disk: folders, files, and the files that could not be read."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from indexer.store.records import Failure, FileRecord, Look, Stamp, Versions
from indexer.store.session import Session, json_rows
from indexer.store.text import fold, folder_prefix, path_to_text, text_to_name, text_to_path
from indexer.store.tracks import index_of


@dataclass(frozen=True, slots=True)
class KnownAudio:
    """What an earlier reading of a file found in its audio."""

    audio_id: str
    duration: float
    warning: str | None
    reader_version: str | None
    has_rhythm: bool = True


@dataclass(frozen=True, slots=True)
class Inventory:
    """What was last seen of part of the disk. Paths are strings, for speed at 100,000 files."""

    stamps: dict[str, tuple[int, int, int]]
    """Size, modification time and change time, for each file that needs no reading if they hold."""
    tracks: dict[str, int]
    failures: set[str]
    outdated: dict[str, KnownAudio]
    """The tracks that were read by another version of tonal, or with other settings."""


@dataclass(frozen=True, slots=True)
class KnownFile:
    """A track, as far as is needed to tell whether a file on disk is that track."""

    id: int
    path: Path
    stamp: Stamp
    audio_id: str
    duration: float
    missing: bool
    warning: str | None
    reader_version: str | None
    correction: int | None
    own_tempo: float | None
    look: Look
    versions: Versions


@dataclass(frozen=True, slots=True)
class FailedFile:
    path: Path
    stamp: Stamp
    cause: str
    transient: bool = False
    """The system was at fault and not the file, so the next scan tries again."""


def list_folders(session: Session) -> list[Path]:
    return [text_to_path(path) for (path,) in session.rows("list_folders")]


def save_folders(session: Session, folders: Iterable[Path]) -> None:
    session.rows("save_folders", paths=[*map(path_to_text, folders)])


def inventory(
    session: Session,
    scopes: Iterable[Path],
    current: Versions,
    reader_version: str,
    rhythm_version: int,
) -> Inventory:
    """Everything at or below the paths `scopes`."""
    found = Inventory({}, {}, set(), {})
    for text, track_id, size, mtime_ns, ctime_ns, audio in session.rows(
        "file_stamps",
        scopes=[*map(folder_prefix, scopes)],
        separator=os.sep,
        chroma_version=current.chroma,
        notes_version=current.notes,
        reader_version=reader_version,
        rhythm_version=rhythm_version,
    ):
        name = text_to_name(text)
        if size is not None:
            found.stamps[name] = (size, mtime_ns, ctime_ns)
        if audio:
            found.outdated[name] = KnownAudio(*audio)
        if track_id is None:
            found.failures.add(name)
        else:
            found.tracks[name] = track_id
    return found


def resembling_files(session: Session, stamps: Mapping[Path, Stamp]) -> dict[Path, bool]:
    """The files that have a track's inode, size or file name, and whether it is the inode."""
    paths = [*stamps]
    rows = json_rows(
        {"place": place, "path": path_to_text(path), "size": stamp.size, "inode": stamp.inode}
        for place, (path, stamp) in enumerate(stamps.items())
    )
    return {paths[place]: same for place, same in session.rows("resembling_files", rows=rows)}


def known_files(
    session: Session,
    paths: Iterable[Path] = (),
    audio_ids: Iterable[str] = (),
    ids: Iterable[int] = (),
) -> list[KnownFile]:
    """The tracks with any of these; those present first, then the oldest."""
    rows = session.rows(
        "known_files", paths=[*map(path_to_text, paths)], audio_ids=[*audio_ids], ids=[*ids]
    )
    found = []
    for row in rows:
        fields: list[Any] = [
            row[0],
            text_to_path(row[1]),
            Stamp(*row[2:6]),
            *row[6:14],
            Versions(*row[14:]),
        ]
        found.append(KnownFile(*fields))
    return found


def new_track_ids(session: Session, count: int) -> list[int]:
    return sorted(row[0] for row in session.rows("new_track_ids", count=count))


def save_files(session: Session, files: Mapping[int, FileRecord]) -> None:
    """Add or update the tracks with these ids, which are then present."""
    if files:
        rows = json_rows({"id": i, **_columns(file)} for i, file in files.items())
        session.rows("save_files", rows=rows)


def update_journalled_audio(session: Session, ids: Collection[int]) -> None:
    """After `save_files` has given these tracks' unchanged files another `audio_id`."""
    if ids:
        session.rows("rename_audio", ids=[*ids])


def mark_missing(session: Session, gone: Mapping[int, Path]) -> None:
    """Mark the tracks that are still recorded at these paths."""
    if gone:
        session.rows("mark_missing", ids=[*gone], paths=[*map(path_to_text, gone.values())])


def save_failures(session: Session, failed: Sequence[FailedFile], over: Collection[Path]) -> None:
    """Record failures, and drop those recorded for the paths `over`."""
    rows = json_rows(
        {
            **asdict(each.stamp),
            "path": path_to_text(each.path),
            "cause": each.cause.encode("utf-8", "replace").decode(),
            "transient": each.transient,
        }
        for each in failed
    )
    paths = [*map(path_to_text, [*over, *(each.path for each in failed)])]
    session.rows("save_failures", paths=paths, rows=rows)


def list_failures(session: Session) -> list[Failure]:
    return [Failure(text_to_path(path), cause) for path, cause in session.rows("list_failures")]


def list_warnings(session: Session) -> list[Failure]:
    return [Failure(text_to_path(path), text) for path, text in session.rows("list_warnings")]


def tracks_to_forget(
    session: Session, *, under: Path | None, missing: bool
) -> dict[int, tuple[bool, bool]]:
    """By id: whether each has a correction, and a tag that can be undone."""
    rows = session.rows("tracks_to_forget", under=under and folder_prefix(under), missing=missing)
    return {track_id: (corrected, tagged) for track_id, corrected, tagged in rows}


def forget_tracks(session: Session, *, under: Path | None, missing: bool) -> int:
    prefix = under and folder_prefix(under)
    return int(session.rows("forget_tracks", under=prefix, missing=missing)[0][0])


def _columns(file: FileRecord) -> dict[str, object]:
    names = (file.artist, file.title, file.album, file.album_artist, file.composer, file.path.name)
    return {
        **asdict(file.stamp),
        "path": path_to_text(file.path),
        "audio_id": file.audio_id,
        "duration": file.duration,
        "artist": file.artist,
        "title": file.title,
        "album": file.album,
        "genre": file.genre,
        "bpm": file.bpm,
        "tag_text": file.tag_text,
        "tagged_key": index_of(file.tagged_key),
        "search_text": fold(" ".join(filter(None, names))),
        "album_artist": file.album_artist,
        "warning": file.warning,
        "reader_version": file.reader_version,
        "found_ns": file.found_ns,
    }
