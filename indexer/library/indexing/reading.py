"""What a worker does with one job."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from indexer.audio.decoding import identify
from indexer.audio.release_1_0 import recheck
from indexer.errors import FileError, TonalError, UnreadableFileError
from indexer.library.analysis.measuring import Analysed, analyse, analyse_songs
from indexer.library.analysis.registry import FEATURES, Analysis, outdated_by
from indexer.library.indexing.jobs import FileResult, Job, Outcome, ReadJob, ReanalysisJob
from indexer.library.indexing.sheets import Division, divide
from indexer.records.files import FileRecord
from indexer.store.files import FailedFile, KnownAudio
from indexer.store.values import Row
from indexer.system import host
from indexer.tags.reading import Tags, read_tags


def perform(job: Job, heartbeat: Callable[[], None]) -> Outcome:
    try:
        return (
            _reanalyse(job, heartbeat)
            if isinstance(job, ReanalysisJob)
            else _attempt(job, heartbeat)
        )
    except TonalError as error:
        return error


def _attempt(job: ReadJob, heartbeat: Callable[[], None]) -> FileResult | FailedFile:
    try:
        return _read(job, heartbeat)
    except FileError as error:
        return FailedFile(job.path, job.stat, error.cause, isinstance(error, UnreadableFileError))
    except TonalError:
        raise
    except Exception as error:  # a fault of ours or of a library, which must not end the scan
        is_transient = isinstance(error, ImportError | MemoryError | OSError)
        return FailedFile(job.path, job.stat, f"analysis failed: {error!r}", is_transient)


def _reanalyse(job: ReanalysisJob, heartbeat: Callable[[], None]) -> dict[int, Row]:
    updated = {}
    for track_id, row in job.tracks.items():
        updated[track_id] = Analysis(row=row).refreshed().new_columns()
        heartbeat()
    return updated


def _read(job: ReadJob, heartbeat: Callable[[], None]) -> FileResult:
    path = Path(host.long_path(job.path))
    known = job.known_audio and _still_right(path, job.known_audio)
    if known and not known.lacking:
        return _undecoded(job, path, known)
    if not job.decode and not job.known_audio:
        hashed = KnownAudio(identify(path, heartbeat), 0, None, None)
        return replace(_undecoded(job, path, hashed), audio_checked=False)
    return _decoded(job, path, known, heartbeat)


def _undecoded(job: ReadJob, path: Path, audio: KnownAudio) -> FileResult:
    tags = read_tags(path, job.settings.tag_encoding)
    division = _divide(job, tags, audio.duration or None)
    return FileResult(_record(job, tags, audio, division), songs=division.songs)


def _decoded(
    job: ReadJob, path: Path, known: KnownAudio | None, heartbeat: Callable[[], None]
) -> FileResult:
    wanted = outdated_by(known.lacking) if known else FEATURES

    def analysed(starts: list[float]) -> tuple[Analysed, list[Row]]:
        if starts:
            return analyse_songs(path, starts, Analysis.new_columns, wanted, heartbeat)
        return analyse(path, wanted, heartbeat), []

    try:
        tags = read_tags(path, job.settings.tag_encoding)
    except FileError:
        identify(path, heartbeat)  # whose error, if it has one, says more
        raise
    tried = _divide(job, tags, known.duration if known else None)
    found, rows = analysed(tried.starts)
    # Only now is it certain that the sheet's times lie within the audio.
    if (division := _divide(job, tags, found.duration)).starts != tried.starts:
        found, rows = analysed(division.starts)
    file = _record(job, tags, known or found, division)
    lacked = known.lacking if known else ()
    return FileResult(file, found.features.new_columns(), True, division.songs, rows, lacked)


def _divide(job: ReadJob, tags: Tags, duration: float | None) -> Division:
    if not job.settings.cue_sheets:
        return Division()
    return divide(job.path, job.sheets, tags.sheets, job.settings.tag_encoding, duration)


def _still_right(path: Path, known: KnownAudio) -> KnownAudio | None:
    """None if the file must be decoded again."""
    if known.reader_version is not None:
        return known
    found = recheck(path, known.duration)
    return None if found.must_decode else replace(known, warning=found.warning)


def _record(
    job: ReadJob, tags: Tags, audio: KnownAudio | Analysed, division: Division
) -> FileRecord:
    return FileRecord(
        path=job.path,
        stat=job.stat,
        audio_id=audio.audio_id,
        duration=audio.duration,
        warning=audio.warning,
        sheets=job.sheets,
        sheet_warning=division.warning,
        artist=tags.artist,
        title=tags.title,
        album=tags.album,
        album_artist=tags.album_artist,
        composer=tags.composer,
        genre=tags.genre,
        bpm=tags.bpm,
        tag_text=tags.key_text,
        tagged_key=tags.key,
    )
