"""Taking a tagging run back: first a plan, which touches nothing, and then the work."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event

from indexer.errors import FileError, UsageError
from indexer.library.tagging.batches import (
    Results,
    batches,
    locked_batch,
    put_in_place,
    recover,
    require_same_audio,
)
from indexer.library.tagging.copies import copies
from indexer.library.tagging.moved_files import relocated
from indexer.library.tagging.steps import Status, Step
from indexer.progress import Progress, no_progress
from indexer.store import journal
from indexer.store.database import Database
from indexer.store.journal import Entry, FileState, State, TagRun
from indexer.tags.replacing import Copy
from indexer.tags.version_1 import read_change
from indexer.tags.writing import open_track

_STANDING = (State.WRITING, State.WRITTEN, State.UNDOING, State.STUCK)


class _ChangedSinceError(FileError):
    def __init__(self, path: Path, holds: FileState) -> None:
        super().__init__(path, "it has been changed since")
        self.holds = holds


@dataclass(frozen=True, slots=True)
class UndoPlan:
    """`run` is None if there is nothing to undo.

    `passed_over` are later runs that are undone but for files that still cannot be restored.
    """

    run: TagRun | None
    steps: Sequence[Step]
    passed_over: Sequence[TagRun]
    _entries: Sequence[Entry]


def list_runs(database: Database) -> list[TagRun]:
    """The last first."""
    with database.read() as session:
        return journal.list_runs(session)


def plan_undo(
    database: Database,
    run_id: int | None = None,
    progress: Progress = no_progress,
    exclude: Sequence[str] = (),
) -> UndoPlan:
    """Decide how to take back one run: by default the last that still stands.

    A file that has moved is not looked for where a pattern of `exclude` matches.
    """
    runs = [run for run in list_runs(database) if run_id in (None, run.id)]
    if run_id is not None and not runs:
        raise UsageError(f"there is no run {run_id}; `tonal undo --list` shows the runs")
    passed_over: list[TagRun] = []
    for run in (run for run in runs if run.standing):
        with database.read() as session:
            entries = journal.list_entries(session, _STANDING, run.id)
        planned = []
        for done, entry in enumerate(relocated(database, entries, exclude), start=1):
            if step := _decide(entry):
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
    recover(database, (step.path for step in plan.steps))
    jobs = list(zip(plan._entries, plan.steps, strict=True))
    keep_mtime = bool(plan.run and plan.run.keep_mtime)
    ended: dict[int, Step] = {}
    for batch in batches(jobs, lambda job: job[0].stamp.size if job[0].stamp else 0):
        if stop and stop.is_set():
            break
        with locked_batch(database) as results:
            # The index stops calling these files tagged before they stop being so.
            ahead, planned = Results(), []
            for entry, step in batch:
                if step.status == Status.PLANNED:
                    ahead.note(entry, State.UNDOING, FileState(step.new, step.new_bpm))
                    planned.append((entry, step))
                else:
                    ended[entry.track_id] = _leave(entry, step, results)
            ahead.store(database)
            with closing(copies(lambda job: _copy(job[0]), planned, stop)) as made:
                for (entry, step), copy in made:
                    ended[entry.track_id] = _finish(entry, step, copy, results, keep_mtime)
                    progress(len(ended), len(jobs))
            for entry, step in planned:
                if entry.track_id not in ended:
                    results.note(entry, State.WRITTEN, FileState(step.old, step.old_bpm))
    return [ended.get(step.track_id, step) for step in plan.steps]


def _decide(entry: Entry) -> Step | None:
    """None if a crash came before the change was made."""
    step = Step(entry.track_id, entry.path, entry.new_text or entry.old_text, entry.old_text)
    step = replace(step, old_bpm=entry.new_bpm or entry.old_bpm, new_bpm=entry.old_bpm)
    if entry.last_run and entry.last_run > entry.run_id:
        return step.ended(Status.FAILED, f"run {entry.last_run} changed it later; undo that first")
    try:
        with open_track(entry.path) as file:
            require_same_audio(file, entry.stamp, entry.audio_id)
            step = replace(
                step,
                old=file.key_text,
                new=entry.old_text if entry.new_text else file.key_text,
                old_bpm=file.bpm,
                new_bpm=entry.old_bpm if entry.new_bpm and entry.new_bpm == file.bpm else file.bpm,
            )
            if file.holds(read_change(entry.change)):
                file.require_writable()
                return step
    except FileError as error:
        return step.ended(Status.FAILED, error.cause)
    if entry.state == State.WRITING:
        return None
    step = replace(step, new=step.old, new_bpm=step.old_bpm)
    if entry.state == State.UNDOING:
        return step.ended(Status.UNCHANGED)
    return _changed_since(entry, step)


def _changed_since(entry: Entry, step: Step) -> Step:
    what = "tempo" if entry.new_bpm and entry.new_text in ("", step.old) else "key"
    return step.ended(Status.SKIPPED, f"its {what} has been changed since")


def _leave(entry: Entry, step: Step, results: Results) -> Step:
    if step.status == Status.FAILED:
        results.note(entry, State.STUCK)
    else:
        state = State.UNDONE if step.status == Status.UNCHANGED else State.SUPERSEDED
        results.note(entry, state, FileState(step.old, step.old_bpm))
    return step


def _copy(entry: Entry) -> Copy:
    with open_track(entry.path) as file:
        if not file.holds(change := read_change(entry.change)):
            raise _ChangedSinceError(entry.path, FileState(file.key_text, file.bpm))
        return file.copy_without(change)


def _finish(
    entry: Entry, step: Step, copy: Copy | FileError, results: Results, keep_mtime: bool
) -> Step:
    try:
        results.note(entry, State.UNDONE, put_in_place(copy, entry.stamp, keep_mtime=keep_mtime))
    except _ChangedSinceError as error:
        results.note(entry, State.SUPERSEDED, error.holds)
        return _changed_since(entry, step)
    except FileError as error:
        results.note(entry, State.STUCK, FileState(step.old, step.old_bpm))
        return step.ended(Status.FAILED, error.cause)
    return step.ended(Status.RESTORED)
