"""A run of `tag` or `undo` in a thread: first its plan, and once that is confirmed the work."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from threading import Event, Lock, Thread

from indexer.errors import TonalError
from indexer.library.front_end import FrontEnd
from indexer.library.tagging.steps import Step
from indexer.library.tagging.undo import UndoPlan
from indexer.library.tagging.writing import TagPlan
from indexer.records.filters import Filters

log = logging.getLogger(__name__)


class Phase(StrEnum):
    IDLE = "idle"
    PLANNING = "planning"
    PLANNED = "planned"
    WRITING = "writing"
    ENDED = "ended"


@dataclass(frozen=True, slots=True)
class RunState:
    number: int = 0
    """Of the plan. A confirmation names it, so that it cannot meet a plan that came later."""
    undoing: bool = False
    phase: Phase = Phase.IDLE
    done: int = 0
    total: int = 0
    steps: Sequence[Step] = ()
    error: str | None = None


class BackgroundRun:
    """One at a time. `state` may be read from any thread."""

    def __init__(self, library: FrontEnd) -> None:
        self._library = library
        self._lock, self._stop = Lock(), Event()
        self._thread: Thread | None = None
        self._planned: TagPlan | UndoPlan | None = None
        self.state = RunState()

    def plan_tagging(self, filters: Filters, **flags: object) -> None:
        make = partial(self._library.plan_tagging, filters, self._advance, self._stop, **flags)
        self._plan(make, undoing=False)

    def plan_undo(self) -> None:
        self._plan(partial(self._library.plan_undo, None, self._advance), undoing=True)

    def confirm(self, number: int) -> None:
        with self._lock:
            if (self.state.number, self.state.phase) != (number, Phase.PLANNED):
                raise TonalError("that plan no longer stands; look at the plan again")
            assert self._planned
            work = partial(self._library.apply, self._planned, self._advance, self._stop)
            self._start(replace(self.state, phase=Phase.WRITING, done=0, total=0), work)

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

    def _plan(self, make: Callable[[], TagPlan | UndoPlan], *, undoing: bool) -> None:
        def plan() -> Sequence[Step]:
            self._planned = make()
            return self._planned.steps

        with self._lock:
            if self.state.phase in (Phase.PLANNING, Phase.WRITING):
                raise TonalError("another run is under way; wait for it, or stop it")
            self._start(RunState(self.state.number + 1, undoing, Phase.PLANNING), plan)

    def _start(self, state: RunState, work: Callable[[], Sequence[Step]]) -> None:
        self._stop.clear()
        self.state = state
        self._thread = Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], Sequence[Step]]) -> None:
        try:
            steps = work()
        except Exception as error:  # the page must learn of it, whatever it is
            if not isinstance(error, TonalError | OSError):
                log.exception("the run failed")
            self.state = replace(self.state, phase=Phase.ENDED, steps=(), error=str(error))
            return
        with self._lock:
            if self.state.phase == Phase.WRITING:
                self.state = replace(self.state, phase=Phase.ENDED, steps=steps)
            elif self._stop.is_set():  # half a plan must not pass for the whole
                self.state = RunState(self.state.number)
            else:
                self.state = replace(self.state, phase=Phase.PLANNED, steps=steps)

    def _advance(self, done: int, total: int) -> None:
        self.state = replace(self.state, done=done, total=total)
