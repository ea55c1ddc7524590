"""A run of `tag` or `undo` in a thread: it makes a plan, and writes once that is confirmed."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from threading import Event, Lock, Thread

from indexer.errors import TonalError
from indexer.library.searching import RepeatedSearch
from indexer.library.tagging.steps import Status, Step
from indexer.library.tagging.undo import UndoPlan
from indexer.library.tagging.writing import TagPlan
from indexer.records.filters import Filters
from indexer.text import counted
from indexer.web.server.collecting import collected_warnings

log = logging.getLogger(__name__)


class Phase(StrEnum):
    IDLE = "idle"
    PLANNING = "planning"
    PLANNED = "planned"
    WRITING = "writing"
    ENDED = "ended"


@dataclass(frozen=True, slots=True)
class TagRequest:
    ids: frozenset[int]
    flags: Mapping[str, object]


@dataclass(frozen=True, slots=True)
class RunState:
    number: int = 0
    """The plan's number. A confirmation must name it, so that it cannot start a later plan."""
    request: TagRequest | None = None
    """None for an undo."""
    phase: Phase = Phase.IDLE
    done: int = 0
    total: int = 0
    plan: TagPlan | UndoPlan | None = None
    steps: Sequence[Step] = ()
    error: str | None = None


class BackgroundRun:
    """Only one run is active at a time. `state` and `warnings` may be read from any thread."""

    def __init__(self, library: RepeatedSearch) -> None:
        self._library = library
        self._lock, self._stop = Lock(), Event()
        self._thread: Thread | None = None
        self.state = RunState()
        self.warnings: list[str] = []

    def plan_tagging(self, request: TagRequest) -> None:
        self._library.make_room(len(request.ids))
        filters, plan = Filters(ids=tuple(request.ids)), self._library.plan_tagging
        self._plan(partial(plan, filters, self._advance, self._stop, **request.flags), request)

    def plan_undo(self, run: int | None) -> None:
        self._plan(partial(self._library.plan_undo, run, self._advance), None)

    def outdated(self, state: RunState) -> str | None:
        """Why the plan is out of date, or None if it is not."""
        if state.phase != Phase.PLANNED or not isinstance(state.plan, TagPlan):
            return None
        if changed := len(self._library.changed_since(state.plan)):
            return f"the key or tempo of {counted(changed, 'track')} has changed since the plan"
        return None

    def confirm(self, number: int, shown: TagRequest | None) -> None:
        with self._lock:
            state = self.state
            if (state.number, state.phase) != (number, Phase.PLANNED):
                raise TonalError("that plan is no longer current; make it again")
            if shown != state.request:
                raise TonalError("the plan is for other tracks or options; make it again")
            if cause := self.outdated(state):
                raise TonalError(f"{cause}; make it again")
            self._start(replace(state, phase=Phase.WRITING, done=0, total=0), self._write)

    def stop(self) -> None:
        """End the work between two files, or drop a plan."""
        with self._lock:
            self._stop.set()
            if self.state.phase in (Phase.PLANNED, Phase.ENDED):
                self.state = RunState(self.state.number)

    def close(self) -> None:
        """Returns once no file is being written."""
        self.stop()
        if self._thread and self.state.phase == Phase.WRITING:
            self._thread.join()

    def _plan(self, make: Callable[[], TagPlan | UndoPlan], request: TagRequest | None) -> None:
        with self._lock:
            if self.state.phase in (Phase.PLANNING, Phase.WRITING):
                raise TonalError("another run is under way; wait for it, or stop it")
            state = RunState(self.state.number + 1, request, Phase.PLANNING)
            self._start(state, lambda: self._offer(make()))

    def _offer(self, plan: TagPlan | UndoPlan) -> None:
        # As on the command line, an undo that changes no file needs no answer. It notes the
        # files that cannot be restored, and so the next undo goes on to the run before.
        changes_files = any(step.status == Status.PLANNED for step in plan.steps)
        must_ask = changes_files or isinstance(plan, TagPlan)
        with self._lock:
            if self._stop.is_set():  # half a plan must not pass for the whole
                self.state = RunState(self.state.number)
                return
            phase = Phase.PLANNED if must_ask else Phase.WRITING
            self.state = replace(self.state, phase=phase, plan=plan, steps=plan.steps)
        if not must_ask:
            self._write()

    def _write(self) -> None:
        assert self.state.plan
        steps = self._library.apply(self.state.plan, self._advance, self._stop)
        self.state = replace(self.state, phase=Phase.ENDED, steps=steps)

    def _start(self, state: RunState, work: Callable[[], None]) -> None:
        self._stop.clear()
        self.state = state
        self._thread = Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], None]) -> None:
        try:
            with collected_warnings() as self.warnings:
                work()
        except Exception as error:  # the page must learn of it, whatever it is
            if not isinstance(error, TonalError | OSError):
                log.exception("the run failed")
            self.state = replace(self.state, phase=Phase.ENDED, steps=(), error=str(error))

    def _advance(self, done: int, total: int) -> None:
        self.state = replace(self.state, done=done, total=total)
