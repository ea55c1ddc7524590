"""Storing a batch of results, in the transaction that also decides which track each file is."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.registry import FEATURES, MEASURED, save_analyses
from indexer.library.indexing.changes import Changes
from indexer.library.indexing.drives import emptied_folders, offline_folders
from indexer.library.indexing.identity import is_same_music, match_by_audio
from indexer.library.indexing.jobs import FileResult
from indexer.library.indexing.paths import is_within
from indexer.library.indexing.songs import Albums
from indexer.library.indexing.titles import read_titles
from indexer.records.files import Failure
from indexer.store import files, moves
from indexer.store.features import drop_unowned_features, load_rows, save_rows, stale_features
from indexer.store.files import FailedFile, KnownFile
from indexer.store.frames import NO_FRAMES, load_frames, unpack_frames
from indexer.store.session import Session
from indexer.store.values import Row

# A track that has these keeps them for as long as its audio is the same.
_WITH_CHROMA = [each for each in MEASURED if CHROMA in each.lineage]
_BESIDE_CHROMA = [each for each in FEATURES if CHROMA not in each.lineage]
_CORRECTED_AS_ONE = (
    "its cue sheet divides it into songs, so your correction of the whole file no longer "
    "applies; `tonal corrections` still lists it, and `tonal set-key` corrects each song"
)


@dataclass(slots=True)
class Stored:
    changes: Changes
    undecoded: list[Path] = field(default_factory=list)
    """Files that turn out to need decoding. Nothing has been stored for them yet."""
    unchecked: list[Path] = field(default_factory=list)
    """Files that were only hashed, and are tracks of tonal 1.0, whose audio must be checked."""


def store_batch(
    session: Session,
    results: Sequence[FileResult],
    failed: Sequence[FailedFile],
    *,
    audio_ids: Mapping[Path, str],
) -> Stored:
    """`audio_ids` gives the audio now at each path that has been read and is not yet stored."""
    roots = files.list_folders(session)  # a folder may have been forgotten meanwhile
    results = [each for each in results if is_within(each.file.path, roots)]
    failed = [each for each in failed if is_within(each.path, roots)]
    records = [result.file for result in results]
    known = files.known_files(
        session,
        [*(file.path for file in records), *(each.path for each in failed)],
        [file.audio_id for file in records],
    )
    matches = match_by_audio(records, known, audio_ids, _unplugged(session, roots))
    stale = stale_features(session, _WITH_CHROMA, by_file=True)
    batch = _Batch(session, known, {track.id for track in matches.values()}, stale)
    unmatched = [each for each in results if each.file.path not in matches]
    borrowed = _analyses_of_copies(session, unmatched, [t for t in known if t.id not in stale])
    for result in results:
        batch.add(borrowed.get(result.file.path, result), matches.get(result.file.path))
    return batch.save(failed)


class _Batch:
    def __init__(
        self, session: Session, known: Sequence[KnownFile], taken: set[int], stale: Container[int]
    ) -> None:
        self._session, self._known, self._stale = session, known, stale
        self._albums = Albums(session, (track.id for track in known))
        self._beside_chroma: dict[int, Row] = {}
        self._residents = {track.path: track for track in reversed(known) if track.id not in taken}
        self._stored = Stored(Changes())
        self._old: dict[int, FileResult] = {}
        self._new: list[FileResult] = []
        self._misread: list[int] = []

    def add(self, result: FileResult, track: KnownFile | None) -> None:
        """`track` is the one that has this file's audio and no other file, if there is one."""
        file = result.file
        has_chroma = "frames" in result.first_features
        was_misread = track and has_chroma and file.duration != track.duration
        is_divided_alike = track and result.starts == self._starts(track)
        is_whole = all(each.revision_column in result.first_features for each in MEASURED)
        if track and is_divided_alike and track.id not in self._stale and not was_misread:
            self._keep_analysis(result, track)
        elif not has_chroma or (track and not is_divided_alike and not is_whole):
            self._stored.undecoded.append(file.path)
        elif track := track or self._continued(result):
            self._replace_analysis(result, track)
        else:
            self._new.append(result)

    def save(self, failed: Sequence[FailedFile]) -> Stored:
        session, changes = self._session, self._stored.changes
        new = dict(zip(files.new_track_ids(session, len(self._new)), self._new, strict=True))
        results = self._old | new
        occupied = {result.file.path for result in results.values()}
        lost = occupied.union(each.path for each in failed if not each.transient)
        changes.added = {track_id: result.file.path for track_id, result in new.items()}
        changes.new_audio |= changes.added
        changes.missing = {
            track.id: track.path
            for track in self._known
            if track.path in lost and track.id not in results and not track.missing
        }
        changes.failed = [*failed]
        checked = (each.file for each in results.values() if each.audio_checked)
        changes.warnings = [Failure(file.path, file.warning) for file in checked if file.warning]
        records = {i: each.file for i, each in results.items()}
        changes.warnings += [
            Failure(f.path, f.sheet_warning) for f in records.values() if f.sheet_warning
        ]
        divided = [
            t for t in self._known if t.id in results and results[t.id].songs and not t.is_album
        ]
        changes.warnings += [
            Failure(results[track.id].file.path, _CORRECTED_AS_ONE)
            for track in divided
            if track.correction is not None or track.own_tempo
        ]

        files.mark_missing(session, changes.missing)
        files.save_files(
            session, records, {i: {"is_album": bool(r.songs)} for i, r in results.items()}
        )
        self._albums.save(results)
        if divided:
            drop_unowned_features(session)
        files.update_journalled_audio(session, self._misread)
        save_analyses(session, {i: each.features for i, each in results.items()})
        save_rows(session, _BESIDE_CHROMA, self._beside_chroma)
        read_titles(session, results)
        files.save_failures(session, failed, over=occupied)
        return self._stored

    def _keep_analysis(self, result: FileResult, track: KnownFile) -> None:
        file = replace(result.file, duration=track.duration)
        if not result.audio_checked:
            file = replace(file, warning=track.warning)
            if track.reader_version is None:
                file = replace(file, reader_version=None)
                self._stored.unchecked.append(file.path)
        self._old[track.id] = replace(result, file=file, features={})
        self._beside_chroma[track.id] = result.features
        self._stored.changes.measured.update(dict.fromkeys(result.lacked, len(result.songs) or 1))
        changes, in_place = self._stored.changes, track.path == file.path and not track.missing
        (changes.refreshed if in_place else changes.moved)[track.id] = file.path

    def _replace_analysis(self, result: FileResult, track: KnownFile) -> None:
        file, changes = result.file, self._stored.changes
        self._old[track.id], changes.reanalysed[track.id] = result, file.path
        if track.reader_version is None and track.stat.size == file.stat.size:
            self._misread.append(track.id)
        elif track.audio_id != file.audio_id:
            changes.new_audio[track.id] = file.path

    def _continued(self, result: FileResult) -> KnownFile | None:
        """The track that was at this path, if the file is unchanged or holds the same music."""
        resident = self._residents.get(result.file.path)
        if resident is None or resident.stat == result.file.stat:
            return resident
        first = next((song.id for song in self._albums.songs_of(resident.id)), resident.id)
        old = load_frames(self._session, [first]).get(first, NO_FRAMES)
        new = unpack_frames(result.first_features["frames"])
        return resident if is_same_music(old, new) else None

    def _starts(self, track: KnownFile) -> list[float]:
        return [song.file_start for song in self._albums.songs_of(track.id)]


def _analyses_of_copies(
    session: Session, results: Sequence[FileResult], known: Sequence[KnownFile]
) -> dict[Path, FileResult]:
    """Give each hashed file the features of a known copy, so that it need not be decoded."""
    analysed = {t.audio_id: t for t in known if t.reader_version and not t.is_album}
    hashed = (result.file for result in results if not result.features and not result.songs)
    pairs = [(file, analysed[file.audio_id]) for file in hashed if file.audio_id in analysed]
    if not pairs:
        return {}
    rows = load_rows(session, FEATURES, [copy.id for _, copy in pairs])
    return {
        file.path: FileResult(
            replace(file, duration=copy.duration, warning=copy.warning), rows[copy.id]
        )
        for file, copy in pairs
    }


def _unplugged(session: Session, roots: Sequence[Path]) -> list[Path]:
    drives = moves.list_drives(session)
    offline = offline_folders(roots, drives)
    return [*set(offline).difference(emptied_folders(offline, drives))]
