"""Taking a tagging run back: first a plan, which touches nothing, and then the work.

The journal keeps whatever cannot be restored now, and each later undo tries it again.
"""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from threading import Event

from indexer.errors import FileError, UsageError
from indexer.library.tagging.batches import (
    Results,
    StoppedWaitingError,
    batches,
    locked_batch,
    put_in_place,
    recover,
    require_same_audio,
)
from indexer.library.tagging.moved_files import relocated
from indexer.library.tagging.parallel import copies
from indexer.library.tagging.steps import Status, Step
from indexer.progress import Progress, no_progress
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.journal import NOT_UNDONE, Entry, FileState, State, TagRun
from indexer.tags.release_1_0 import read_change
from indexer.tags.replacing import Replacement
from indexer.tags.reversal import Reversal
from indexer.tags.writing import OpenTrack, open_track


@dataclass(frozen=True, slots=True)
class UndoPlan:
    """`run` is None if there is nothing to undo.

    `passed_over` are later runs that are undone, except for files that still cannot be restored.
    """

    run: TagRun | None
    steps: Sequence[Step]
    passed_over: Sequence[TagRun]
    _entries: Sequence[Entry]


@dataclass(slots=True)
class _Job:
    """`step` and `reversal` are brought up to date as the file is copied."""

    entry: Entry
    step: Step
    reversal: Reversal | None = None


def list_runs(database: Database) -> list[TagRun]:
    """The newest run comes first."""
    with database.read() as session:
        return journal.list_runs(session)


def plan_undo(
    database: Database,
    run_id: int | None = None,
    progress: Progress = no_progress,
    exclude: Sequence[str] = (),
) -> UndoPlan:
    """Decide how to take back one run: by default the last that is not undone.

    A file that has moved is not looked for where a pattern of `exclude` matches.
    """
    runs = [run for run in list_runs(database) if run_id in (None, run.id)]
    if run_id is not None and not runs:
        raise UsageError(f"there is no run {run_id}; `tonal undo --list` shows the runs")
    with database.read() as session:
        unfinished = {entry.run_id for entry in journal.list_entries(session, [State.SUPERSEDED])}
    passed_over: list[TagRun] = []
    for run in (run for run in runs if run.standing or run.id in unfinished):
        with database.read() as session:
            entries = journal.list_entries(session, NOT_UNDONE, run.id)
        planned = []
        for done, entry in enumerate(relocated(database, entries, exclude), start=1):
            step = _decide(entry)
            # What an earlier undo had to leave is shown once it can be done, or when asked for.
            is_news = step and (entry.state != State.SUPERSEDED or step.status == Status.PLANNED)
            if step and (is_news or run_id):
                planned.append((entry, step))
            progress(done, len(entries))
        # A file that is gone for good must not keep earlier runs from being undone.
        hopeless = all(e.state == State.STUCK and s.status == Status.FAILED for e, s in planned)
        if planned and not (hopeless and run_id is None):
            return UndoPlan(run, [s for _, s in planned], passed_over, [e for e, _ in planned])
        if planned:
            passed_over.append(run)
    return UndoPlan(None, [], passed_over, [])


def apply_undo(
    database: Database, plan: UndoPlan, progress: Progress = no_progress, stop: Event | None = None
) -> list[Step]:
    """Carry out a plan, and return its steps as they ended.

    A file that fails can be retried. Those that `stop` cuts off stay planned.
    """
    jobs = [_Job(entry, step) for entry, step in zip(plan._entries, plan.steps, strict=True)]
    keep_mtime = bool(plan.run and plan.run.keep_mtime)
    ended: dict[int, Step] = {}
    with suppress(StoppedWaitingError):
        recover(database, (step.path for step in plan.steps), stop)
        for batch in batches(jobs, lambda job: job.entry.stat.size if job.entry.stat else 0):
            if stop and stop.is_set():
                break
            with locked_batch(database, stop) as results:
                planned = _still_planned(database, batch, ended, results)
                # The index stops calling these files tagged before they stop being so.
                ahead = Results()
                for job in planned:
                    ahead.note(job.entry, State.UNDOING, FileState(job.step.new, job.step.new_bpm))
                ahead.store(database)
                with closing(copies(_copy, planned, stop)) as made:
                    for job, copy in made:
                        ended[job.entry.track_id] = _finish(job, copy, results, keep_mtime)
                        progress(len(ended), len(jobs))
                for job in (job for job in planned if job.entry.track_id not in ended):
                    seen = FileState(job.step.old, job.step.old_bpm)
                    results.note(job.entry, job.entry.state, seen)
    return [ended.get(step.track_id, step) for step in plan.steps]


def _decide(entry: Entry) -> Step | None:
    """The step for one entry, or None if a crash came before its change was made."""
    step = Step(entry.track_id, entry.path, entry.new_text or entry.old_text, entry.old_text)
    step = replace(step, old_bpm=entry.new_bpm or entry.old_bpm, new_bpm=entry.old_bpm)
    if entry.last_run and entry.last_run > entry.run_id:
        return step.ended(Status.FAILED, f"run {entry.last_run} changed it later; undo that first")
    try:
        with open_track(entry.path) as file:
            require_same_audio(file, entry.stat, entry.audio_id)
            reversal = file.reversal_of(read_change(entry.change))
            step = _with_values(step, file, reversal)
            if reversal.fields:
                file.require_writable()
                return step
    except FileError as error:
        return step.ended(Status.FAILED, error.cause)
    if entry.state == State.WRITING:
        return None
    if entry.state == State.UNDOING or not reversal.rest:
        return step.ended(Status.UNCHANGED)
    return step.ended(Status.SKIPPED, _changed_since(reversal))


def _with_values(step: Step, file: OpenTrack, reversal: Reversal) -> Step:
    key, bpm = file.values_with(reversal.fields)
    reason = f"{_changed_since(reversal)}; that change is kept" if reversal.rest else None
    return replace(
        step,
        old=file.key_text,
        new=key,
        old_bpm=file.bpm,
        new_bpm=bpm,
        comment=file.changed_comment(reversal.fields),
        reason=reason,
    )


def _changed_since(reversal: Reversal) -> str:
    *others, last = reversal.changed_since
    if others:
        return f"its {', '.join(others)} and {last} have been changed since tagging"
    return f"its {last} has been changed since tagging"


def _still_planned(
    database: Database, batch: Sequence[_Job], ended: dict[int, Step], results: Results
) -> list[_Job]:
    """The jobs that are to be done, by the journal as it is now. The others go into `ended`.

    While the plan waited for an answer, another run may have tagged a file or undone it.
    """
    with database.read() as session:
        audio_ids = [job.entry.audio_id for job in batch]
        entries = journal.list_entries(session, State, batch[0].entry.run_id, audio_ids)
    present = {entry.track_id: entry for entry in entries}
    planned = []
    for job in batch:
        step, entry = job.step, present.get(job.entry.track_id)
        if entry is None:
            step = step.ended(Status.FAILED, "a scan has just found that it moved; try again")
        elif entry.state == State.UNDONE:
            step = replace(step.ended(Status.UNCHANGED), old=step.new, old_bpm=step.new_bpm)
        else:
            if (entry.last_run, entry.change) != (job.entry.last_run, job.entry.change):
                step = _decide(replace(entry, path=step.path)) or step
            entry = replace(entry, path=step.path)
            if step.status == Status.PLANNED:
                planned.append(_Job(entry, step))
                continue
            _note_left(entry, step, results)
        ended[step.track_id] = step
    return planned


def _note_left(entry: Entry, step: Step, results: Results) -> None:
    if step.status != Status.FAILED:
        is_done = step.status == Status.UNCHANGED and entry.state != State.SUPERSEDED
        state = State.UNDONE if is_done else State.SUPERSEDED
        results.note(entry, state, FileState(step.old, step.old_bpm))
    elif entry.state != State.SUPERSEDED:
        results.note(entry, State.STUCK)


def _copy(job: _Job) -> Replacement:
    change = read_change(job.entry.change)
    with open_track(job.entry.path) as file:
        require_same_audio(file, job.entry.stat, job.entry.audio_id)
        job.reversal = file.reversal_of(change)
        job.step = _with_values(job.step, file, job.reversal)
        return file.copy_without(change)


def _finish(job: _Job, copy: Replacement | FileError, results: Results, keep_mtime: bool) -> Step:
    entry, step, reversal = job.entry, job.step, job.reversal
    try:
        seen = put_in_place(copy, entry.stat, keep_mtime=keep_mtime)
    except FileError as error:
        seen = FileState(step.old, step.old_bpm)
        if reversal and reversal.rest and not reversal.fields:
            results.note(entry, State.SUPERSEDED, seen)
            return step.ended(Status.SKIPPED, _changed_since(reversal))
        results.note(entry, State.STUCK, seen)
        return step.ended(Status.FAILED, error.cause)
    if reversal and reversal.rest:
        results.note(replace(entry, change=reversal.rest.to_json()), State.SUPERSEDED, seen)
    else:
        results.note(entry, State.UNDONE, seen)
    return replace(step, status=Status.RESTORED)
