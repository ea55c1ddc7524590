"""What a worker does with one job."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from indexer.audio.decoding import identify
from indexer.audio.release_1_0 import recheck
from indexer.errors import FileError, TonalError, UnreadableFileError
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.registry import Analysis, outdated_by
from indexer.library.indexing.jobs import FileResult, Job, Outcome, ReadJob, ReanalysisJob
from indexer.records.files import FileRecord
from indexer.store.files import FailedFile, KnownAudio
from indexer.store.values import Row
from indexer.system import host
from indexer.tags.reading import read_tags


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
    if job.known_audio and (known := _still_right(path, job.known_audio)):
        file = _record(job, path, known.audio_id, known.duration, known.warning)
        if not known.lacking:
            return FileResult(file)
        found = analyse(path, outdated_by(known.lacking), heartbeat)
        return FileResult(file, found.features.new_columns())
    if not job.decode and not job.known_audio:
        file = _record(job, path, identify(path, heartbeat), 0, None)
        return FileResult(file, audio_checked=False)
    found = analyse(path, heartbeat=heartbeat)
    file = _record(job, path, found.audio_id, found.duration, found.warning)
    return FileResult(file, found.features.new_columns())


def _still_right(path: Path, known: KnownAudio) -> KnownAudio | None:
    """None if the file must be decoded again."""
    if known.reader_version is not None:
        return known
    found = recheck(path, known.duration)
    return None if found.must_decode else replace(known, warning=found.warning)


def _record(
    job: ReadJob, path: Path, audio_id: str, duration: float, warning: str | None
) -> FileRecord:
    tags = read_tags(path, job.tag_encoding)
    return FileRecord(
        path=job.path,
        stat=job.stat,
        audio_id=audio_id,
        duration=duration,
        warning=warning,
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
