"""What a worker does with one file."""

from collections.abc import Callable

from indexer.errors import FileError, UnreadableFileError
from indexer.features.extraction import identify
from indexer.library.indexing.analysis import analyse
from indexer.library.indexing.jobs import FileResult, Job, Outcome
from indexer.store.analyses import pack_frames
from indexer.store.files import FailedFile
from indexer.store.records import FileRecord
from indexer.tags.reading import read_tags


def perform(job: Job, heartbeat: Callable[[], None]) -> Outcome:
    try:
        return _read(job, heartbeat)
    except FileError as error:
        return FailedFile(job.path, job.stamp, error.cause, isinstance(error, UnreadableFileError))
    except Exception as error:  # a fault of ours or of a library, which must not end the scan
        return FailedFile(job.path, job.stamp, f"analysis failed: {error!r}")


def _read(job: Job, heartbeat: Callable[[], None]) -> FileResult:
    analysis = analyse(job.path, heartbeat) if job.decode else None
    audio_id = analysis.audio_id if analysis else identify(job.path, heartbeat)
    tags = read_tags(job.path)
    file = FileRecord(
        path=job.path,
        stamp=job.stamp,
        audio_id=audio_id,
        duration=analysis.duration if analysis else 0,
        artist=tags.artist,
        title=tags.title,
        album=tags.album,
        genre=tags.genre,
        bpm=tags.bpm,
        tag_text=tags.key_text,
        tagged_key=tags.key,
    )
    if analysis is None:
        return FileResult(file)
    return FileResult(file, analysis.features, pack_frames(analysis.frames))
