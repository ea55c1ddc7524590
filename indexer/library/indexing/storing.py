"""Storing a batch of results, in the transaction that also decides which track each file is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from indexer.library.indexing.analysis import CURRENT
from indexer.library.indexing.folders import is_offline, is_within
from indexer.library.indexing.identity import is_same_music, match_by_audio
from indexer.library.indexing.jobs import FileResult
from indexer.store import analyses, files
from indexer.store.files import FailedFile, KnownFile
from indexer.store.records import FileRecord
from indexer.store.session import Session


@dataclass(slots=True)
class Changes:
    """What indexing did. Tracks are given by id, with their paths."""

    added: dict[int, Path] = field(default_factory=dict)
    reanalysed: dict[int, Path] = field(default_factory=dict)
    moved: dict[int, Path] = field(default_factory=dict)
    """Found elsewhere, or back after being missing."""
    refreshed: dict[int, Path] = field(default_factory=dict)
    """In place and with the same audio; the tags were read again."""
    missing: dict[int, Path] = field(default_factory=dict)
    failed: list[FailedFile] = field(default_factory=list)

    def include(self, later: "Changes") -> None:
        for kind in ("added", "reanalysed", "moved", "refreshed", "missing"):
            getattr(self, kind).update(getattr(later, kind))
        self.failed += later.failed
        for track in (*later.moved, *later.reanalysed):
            self.missing.pop(track, None)


def store_batch(
    session: Session,
    results: Sequence[FileResult],
    failed: Sequence[FailedFile],
    *,
    audio_ids: Mapping[Path, str],
) -> tuple[Changes, list[FileRecord]]:
    """Store what can be stored. Also returns the files that turn out to need decoding."""
    roots = files.list_folders(session)  # a folder may have been forgotten meanwhile
    results = [each for each in results if is_within(each.file.path, roots)]
    failed = [each for each in failed if is_within(each.path, roots)]
    records = [result.file for result in results]
    known = files.known_files(
        session,
        [*(file.path for file in records), *(each.path for each in failed)],
        [file.audio_id for file in records],
    )
    offline = [*filter(is_offline, roots)]
    matches = match_by_audio(records, known, audio_ids, offline)
    taken = {track.id for track in matches.values()}
    residents = {track.path: track for track in reversed(known) if track.id not in taken}

    changes, undecoded, fresh = Changes(failed=[*failed]), [], []
    stored: dict[int, FileResult] = {}
    for result in results:
        file, track = result.file, matches.get(result.file.path)
        if track and _has_fresh_chroma(track):
            stored[track.id] = FileResult(replace(file, duration=track.duration))
            in_place = track.path == file.path and not track.missing
            (changes.refreshed if in_place else changes.moved)[track.id] = file.path
        elif result.features is None:
            undecoded.append(file)
        elif track := track or _continued(session, residents.get(file.path), result):
            stored[track.id] = result
            changes.reanalysed[track.id] = file.path
        else:
            fresh.append(result)
    for track_id, result in zip(files.new_track_ids(session, len(fresh)), fresh, strict=True):
        stored[track_id] = result
        changes.added[track_id] = result.file.path

    occupied = {result.file.path for result in stored.values()}
    lost = occupied.union(each.path for each in failed if not each.transient)
    changes.missing = {
        track.id: track.path
        for track in known
        if track.path in lost and track.id not in stored and not track.missing
    }
    files.mark_missing(session, changes.missing)
    files.save_files(session, {i: each.file for i, each in stored.items()})
    analyses.save_features(
        session, {i: each.features for i, each in stored.items() if each.features}
    )
    analyses.save_frames(
        session, {i: each.packed_frames for i, each in stored.items() if each.features}
    )
    files.save_failures(session, failed, over=occupied)
    return changes, undecoded


def _has_fresh_chroma(track: KnownFile) -> bool:
    return (track.versions.chroma, track.versions.notes) == (CURRENT.chroma, CURRENT.notes)


def _continued(
    session: Session, resident: KnownFile | None, result: FileResult
) -> KnownFile | None:
    """The track that was at this path, if the new audio there is the same music."""
    if resident is None:
        return None
    old = analyses.load_frames(session, [resident.id])[resident.id]
    return resident if is_same_music(old, analyses.unpack_frames(result.packed_frames)) else None
