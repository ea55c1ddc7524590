"""Writing keys and tempos into files: first a plan, which touches nothing, and then the run."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from threading import Event

from indexer.errors import FileError
from indexer.library.indexing.sheet_names import sheets_in
from indexer.library.indexing.sheets import divide
from indexer.library.settings import Settings
from indexer.library.tagging.batches import (
    Results,
    StoppedWaitingError,
    batches,
    locked_batch,
    put_in_place,
    recover,
    require_same_audio,
)
from indexer.library.tagging.parallel import copies, in_parallel
from indexer.library.tagging.rules import (
    basis_of,
    bpm_to_write,
    cause_of,
    key_to_write,
    request_for,
)
from indexer.library.tagging.steps import Cause, Status, Step, TagOptions
from indexer.progress import Progress, no_progress
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.journal import Entry, History, State
from indexer.store.tracks import list_tracks, tracks_by_id
from indexer.system import host
from indexer.tags.changes import Change, Edit, Request, changed
from indexer.tags.cue_sheets import embedded_sheets
from indexer.tags.replacing import Replacement
from indexer.tags.writing import OpenTrack, ProtectedError, open_track
from indexer.theory.notation import format_key

# Browsers and network file systems give a stalled transfer up after a few minutes.
STALL_SECONDS = 600
_REASONS = {
    Cause.NO_KEY: "no key: {why}",
    Cause.UNSURE: "confidence is below {threshold:g}",
    Cause.OTHER_KEY: "has another key; --overwrite replaces it",
    Cause.OTHER_TEXT: "its key field holds a text that is not a key; --overwrite replaces it",
    Cause.OTHER_SPELLING: "has this key in another notation; --overwrite respells it",
    Cause.ALBUM: "holds several songs, and a tag has room for one key",
    Cause.OLD_PITCH: "is not played at modern pitch; --old-pitch chooses its key",
    Cause.UNFINISHED: "may be a download that has stalled; try again in ten minutes",
}


@dataclass(frozen=True, slots=True)
class _Write:
    step: Step
    target: Path
    audio_id: str
    indexed: FileStat
    planned: FileStat
    request: Request
    edits: tuple[Edit, ...]


@dataclass(frozen=True, slots=True)
class _Prepared:
    write: _Write
    change: Change
    stat: FileStat


@dataclass(frozen=True, slots=True)
class TagPlan:
    """A step for every track that was asked about, in the order of their paths."""

    steps: Sequence[Step]
    options: TagOptions
    _writes: Sequence[_Write]
    _bases: Mapping[int, object]
    """The `basis_of` each track, by its id."""


def tag_tracks(
    database: Database, ids: Iterable[int], settings: Settings, stop: Event | None = None
) -> list[Step]:
    """Tag these tracks as one run, without asking. Once `stop` is set, no other file is begun."""
    plan = plan_tagging(database, Filters(ids=tuple(ids)), TagOptions.of(settings), stop=stop)
    return apply_tagging(database, plan, stop=stop)


def plan_tagging(
    database: Database,
    filters: Filters,
    options: TagOptions,
    progress: Progress = no_progress,
    stop: Event | None = None,
) -> TagPlan:
    """Decide what to write to each track that passes `filters`, by the tags that it has now."""
    with database.read() as session:
        tracks = list_tracks(session, filters)
        histories = journal.histories(session)
    steps: list[Step] = []
    writes: dict[Path, _Write] = {}
    albums = {track.path: track for track in reversed(tracks) if track.file_start is not None}
    tracks = [track for track in tracks if albums.get(track.path, track) is track]
    digests = cache(sheets_in)
    for track in tracks:
        if stop and stop.is_set():
            break
        decision = _decide(track, histories[track.id], options, digests)
        if isinstance(decision, Step):
            steps.append(decision)
        elif (first := writes.setdefault(decision.target, decision)) is decision:
            steps.append(decision.step)
        else:
            steps.append(decision.step.ended(Status.SKIPPED, f"the same file as {first.step.path}"))
        progress(len(steps), len(tracks))
    bases = {track.id: basis_of(track, options) for track in tracks}
    return TagPlan(steps, options, list(writes.values()), bases)


def changed_since(database: Database, plan: TagPlan, ids: Sequence[int] | None = None) -> set[int]:
    """The tracks whose key or tempo has changed since the plan. `ids` limits the check."""
    with database.read() as session:
        tracks = tracks_by_id(session, [*plan._bases] if ids is None else ids)
    return {i for i, track in tracks.items() if basis_of(track, plan.options) != plan._bases[i]}


def apply_tagging(
    database: Database, plan: TagPlan, progress: Progress = no_progress, stop: Event | None = None
) -> list[Step]:
    """Carry out a plan as one run of the journal, and return its steps as they ended.

    A file that fails is left as it was, and the rest go on. Those that `stop` cuts off stay
    planned.
    """
    ended: dict[int, Step] = {}
    with suppress(StoppedWaitingError):
        recover(database, (step.path for step in plan.steps), stop)
        run_id = None
        for batch in batches(plan._writes, lambda write: write.planned.size):
            if stop and stop.is_set():
                break
            with locked_batch(database, stop) as results:
                current = _still_planned(database, plan, batch, ended)
                if not (ready := _prepare_all(current, ended, stop)):
                    continue
                with database.write() as session:
                    keep_mtime = plan.options.keep_mtime
                    run_id = run_id or journal.start_run(session, keep_mtime=keep_mtime)
                    entries = {job.write.step.track_id: _entry(run_id, job) for job in ready}
                    journal.add_entries(session, entries.values())
                with closing(copies(_copy, ready, stop)) as made:
                    for job, copy in made:
                        entry = entries.pop(job.write.step.track_id)
                        step = _finish(job.write, copy, entry, plan.options, results)
                        ended[entry.track_id] = step
                        progress(len(ended), len(plan._writes))
                for entry in entries.values():
                    results.note(entry, None)
    return [ended.get(step.track_id, step) for step in plan.steps]


def _decide(
    track: Track, history: History, options: TagOptions, digests: Callable[[Path], str | None]
) -> Step | _Write:
    if track.file_start is not None:
        return _skipped(Step(track.id, track.path, None, None), Cause.ALBUM, track, options)
    wanted = key_to_write(track, options)
    key, key_cause = (track.key, wanted) if isinstance(wanted, Cause) else (wanted, None)
    text = format_key(key, options.notation) if key else None
    bpm_cause = cause_of(bpm_to_write(track, options)) if options.bpm else None
    step = Step(track.id, track.path, track.tag_text, text, track.confidence if text else None)
    step = replace(step, old_bpm=track.bpm, new_bpm=track.bpm, bpm_cause=bpm_cause)
    if key_cause and (bpm_cause or not options.bpm):
        return _skipped(step, key_cause, track, options)
    try:
        with open_track(track.path) as file:
            request, key_cause, bpm_cause = request_for(file, track, history, options)
            step = replace(
                step, old=file.key_text, old_bpm=file.bpm, new_bpm=file.bpm, bpm_cause=bpm_cause
            )
            if edits := file.edits_for(request):
                if options.cue_sheets and _is_album(file, track, digests, options.encoding):
                    return _skipped(replace(step, new=None), Cause.ALBUM, track, options)
                if track.warning and _may_still_grow(file):
                    return _skipped(step, Cause.UNFINISHED, track, options)
                require_same_audio(file, history.stat, track.audio_id)
                step = _planned(step, file, request, key_cause)
                planned = FileStat.of(file.status)
                return _Write(
                    step, file.path, track.audio_id, history.stat, planned, request, edits
                )
    except FileError as error:
        return _stopped(step, error)
    if key_cause or step.old != text:
        return _skipped(step, key_cause or Cause.OTHER_SPELLING, track, options)
    return step.ended(Status.UNCHANGED)


def _planned(step: Step, file: OpenTrack, request: Request, key_cause: Cause | None) -> Step:
    new = changed(file.tags, request)
    comment = file.changed_comment(new, request.encoding)
    step = replace(step, new_bpm=file.values_with(new)[1], comment=comment)
    if request.in_key_fields:
        return step
    if request.bpm:
        return replace(step, new=step.old, reason="the key stays as it is", cause=key_cause)
    return replace(step, new=step.old, reason="only the comment changes")


def _skipped(step: Step, cause: Cause, track: Track, options: TagOptions) -> Step:
    reason = _REASONS[cause].format(why=track.no_key_reason, threshold=options.threshold)
    return step.ended(Status.SKIPPED, reason, cause)


def _is_album(
    file: OpenTrack, track: Track, digests: Callable[[Path], str | None], encoding: str | None
) -> bool:
    """A sheet may have come since the last scan, or that scan was by an earlier release."""
    digest, embedded = digests(track.path.parent), embedded_sheets(file.tags)
    return bool(divide(track.path, digest, embedded, encoding, track.duration).songs)


def _may_still_grow(file: OpenTrack) -> bool:
    """Where the system cannot tell if a file is open for writing, go by how recent it is."""
    is_recent = abs(time.time() - file.status.st_mtime) < STALL_SECONDS
    return is_recent and host.is_being_written(file.path) is None


def _still_planned(
    database: Database, plan: TagPlan, batch: Sequence[_Write], ended: dict[int, Step]
) -> list[_Write]:
    """Drop the files whose key or tempo was corrected since the plan. They go into `ended`."""
    outdated = changed_since(database, plan, [write.step.track_id for write in batch])
    for step in (write.step for write in batch if write.step.track_id in outdated):
        reason = "its key or tempo has changed since the plan; tag again"
        ended[step.track_id] = step.ended(Status.FAILED, reason)
    return [write for write in batch if write.step.track_id not in outdated]


def _prepare_all(
    batch: Sequence[_Write], ended: dict[int, Step], stop: Event | None
) -> list[_Prepared]:
    """Prepare each change. Files that need none after all, or that fail, go into `ended`."""
    ready = []
    for write, found in in_parallel(_prepare, batch, stop):
        if isinstance(found, _Prepared):
            ready.append(found)
        elif found is None:  # Another run, such as the daemon's, has been quicker.
            ended[write.step.track_id] = write.step.ended(Status.UNCHANGED)
        else:
            ended[write.step.track_id] = _stopped(write.step, found)
    return ready


def _prepare(write: _Write) -> _Prepared | None:
    """The change with its reverse patch, which must be in the journal before the file changes."""
    with open_track(write.step.path) as file:
        if (change := file.change_for(write.request)) is None:
            return None
        if change.edits != write.edits:
            raise FileError(write.step.path, "its tags have changed since the plan; try again")
        require_same_audio(file, write.planned, write.audio_id)
        return _Prepared(write, change, FileStat.of(file.status))


def _entry(run_id: int, job: _Prepared) -> Entry:
    write = job.write
    return Entry(
        run_id=run_id,
        track_id=write.step.track_id,
        path=write.step.path,
        audio_id=write.audio_id,
        old_text=write.step.old,
        new_text=write.request.text,
        in_key=write.request.in_key_fields,
        in_comment=write.request.in_comment,
        change=job.change.to_json(),
        old_bpm=write.step.old_bpm,
        new_bpm=write.step.new_bpm if write.request.bpm else None,
    )


def _copy(job: _Prepared) -> Replacement:
    with open_track(job.write.step.path) as file:
        if FileStat.of(file.status) != job.stat:
            raise FileError(file.path, "another program changed it meanwhile; try again")
        return file.copy_with(job.write.request)


def _finish(
    write: _Write,
    copy: Replacement | FileError,
    entry: Entry,
    options: TagOptions,
    results: Results,
) -> Step:
    try:
        state = put_in_place(copy, write.indexed, keep_mtime=options.keep_mtime)
    except FileError as error:
        results.note(entry, None)
        return _stopped(write.step, error)
    results.note(entry, State.WRITTEN, state)
    return replace(write.step, status=Status.WRITTEN)


def _stopped(step: Step, error: FileError) -> Step:
    status = Status.SKIPPED if isinstance(error, ProtectedError) else Status.FAILED
    return step.ended(status, error.cause)
