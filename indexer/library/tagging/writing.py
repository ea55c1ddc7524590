"""Writing keys into files: first a plan, which touches nothing, and then the run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event

from indexer.errors import FileError
from indexer.library.settings import Settings
from indexer.library.tagging.batches import (
    Results,
    batches,
    file_state,
    locked_batch,
    recover,
    require_same_audio,
)
from indexer.library.tagging.steps import Status, Step, TagOptions
from indexer.progress import Progress, no_progress
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.journal import Entry, History, State
from indexer.store.records import Filters, Stamp, Track
from indexer.store.tracks import list_tracks
from indexer.tags.changes import Change, Request
from indexer.tags.writing import OpenTrack, ProtectedError, open_track
from indexer.theory.notation import format_key, read_key


@dataclass(frozen=True, slots=True)
class _Write:
    step: Step
    target: Path
    audio_id: str
    indexed: Stamp
    planned: Stamp
    request: Request
    change: Change


@dataclass(frozen=True, slots=True)
class TagPlan:
    """A step for every track that was asked about, in the order of their paths."""

    steps: Sequence[Step]
    options: TagOptions
    _writes: Sequence[_Write]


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
    for track in tracks:
        if stop and stop.is_set():
            break
        decision = _decide(track, histories[track.id], options)
        if isinstance(decision, Step):
            steps.append(decision)
        elif (first := writes.setdefault(decision.target, decision)) is decision:
            steps.append(decision.step)
        else:
            steps.append(decision.step.ended(Status.SKIPPED, f"the same file as {first.step.path}"))
        progress(len(steps), len(tracks))
    return TagPlan(steps, options, list(writes.values()))


def apply_tagging(
    database: Database, plan: TagPlan, progress: Progress = no_progress, stop: Event | None = None
) -> list[Step]:
    """Carry out a plan as one run of the journal, and return its steps as they ended.

    A file that fails is left as it was, and the rest go on. Those that `stop` cuts off stay
    planned.
    """
    recover(database, (step.path for step in plan.steps))
    ended: dict[int, Step] = {}
    run_id = None
    for batch in batches(plan._writes, lambda write: write.planned.size):
        if stop and stop.is_set():
            break
        with locked_batch(database) as results:
            with database.write() as session:
                run_id = run_id or journal.start_run(session, keep_mtime=plan.options.keep_mtime)
                entries = [_entry(run_id, write) for write in batch]
                journal.add_entries(session, entries)
            for write, entry in zip(batch, entries, strict=True):
                if stop and stop.is_set():
                    results.note(entry, None)
                    continue
                ended[entry.track_id] = _carry_out(write, entry, plan.options, results)
                progress(len(ended), len(plan._writes))
    return [ended.get(step.track_id, step) for step in plan.steps]


def _decide(track: Track, history: History, options: TagOptions) -> Step | _Write:
    step = Step(track.id, track.path, track.tag_text, None)
    if track.key is None:
        return step.ended(Status.SKIPPED, f"no key: {track.no_key_reason}")
    text = format_key(track.key, options.notation)
    step = replace(step, new=text, confidence=track.confidence)
    if track.confidence < options.threshold:
        return step.ended(Status.SKIPPED, f"confidence is below {options.threshold:g}")
    try:
        with open_track(track.path) as file:
            step = replace(step, old=file.key_text)
            request = _request(file, track, text, history, options)
            if request is None:
                return step.ended(Status.SKIPPED, "has another key; --overwrite replaces it")
            if change := file.change_for(request):
                require_same_audio(file, history.stamp, track.audio_id)
                if not request.in_key_fields:
                    step = replace(step, new=step.old, reason="the comment alone changes")
                planned = Stamp.of(file.status)
                return _Write(
                    step, file.path, track.audio_id, history.stamp, planned, request, change
                )
    except FileError as error:
        return _stopped(step, error)
    if step.old != text:
        return step.ended(Status.SKIPPED, "has this key in other words; --overwrite respells it")
    return step.ended(Status.UNCHANGED)


def _request(
    file: OpenTrack, track: Track, text: str, history: History, options: TagOptions
) -> Request | None:
    """None if the file must keep a key of someone else's, which a comment would contradict."""
    foreign = set(file.key_texts) - {history.own_key}
    may_replace = not foreign or options.overwrite or track.corrected
    if not may_replace and any(read_key(other) != track.key for other in foreign):
        return None
    return Request(
        text,
        in_key_fields=may_replace,
        in_comment=options.comment,
        in_shared_field=options.vorbis_key,
        earlier=history.own_comments,
    )


def _entry(run_id: int, write: _Write) -> Entry:
    return Entry(
        run_id=run_id,
        track_id=write.step.track_id,
        path=write.step.path,
        audio_id=write.audio_id,
        old_text=write.step.old,
        new_text=write.request.text,
        in_key=write.request.in_key_fields,
        in_comment=write.request.in_comment,
        change=write.change.to_json(),
    )


def _carry_out(write: _Write, entry: Entry, options: TagOptions, results: Results) -> Step:
    step = write.step
    try:
        with open_track(step.path) as file:
            change = file.change_for(write.request)
            if change is None:  # Another run, such as the daemon's, has been quicker.
                results.note(entry, None)
                return step.ended(Status.UNCHANGED)
            if change != write.change:
                raise FileError(step.path, "its tags have changed since the plan; try again")
            require_same_audio(file, write.planned, write.audio_id)
            status = file.apply(change, keep_mtime=options.keep_mtime)
    except FileError as error:
        results.note(entry, None)
        return _stopped(step, error)
    results.note(entry, State.WRITTEN, file_state(file, write.indexed, status, step.new))
    return step.ended(Status.WRITTEN, step.reason)


def _stopped(step: Step, error: FileError) -> Step:
    status = Status.SKIPPED if isinstance(error, ProtectedError) else Status.FAILED
    return step.ended(status, error.cause)
