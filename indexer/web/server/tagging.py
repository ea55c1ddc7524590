"""The routes for writing tags and taking them back."""

from collections import defaultdict
from typing import Any

from starlette.routing import Route

from indexer.library.core import member
from indexer.library.front_end import FrontEnd
from indexer.library.tagging.steps import Status, Step
from indexer.records.filters import Filters
from indexer.text import printable, utf8_name
from indexer.theory.notation import Notation
from indexer.web.server.background import BackgroundRun
from indexer.web.server.requests import RequestParams, route

_FILES_SHOWN = 200  # of each group
_RUNS_SHOWN = 20


class Tagging:
    def __init__(self, library: FrontEnd, run: BackgroundRun) -> None:
        self._library, self._run = library, run

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/tagging", self._state),
            route("GET", "/api/tagging/runs", self._runs),
            route("POST", "/api/tagging/plan", self._plan),
            route("POST", "/api/tagging/plan-undo", lambda _: self._run.plan_undo()),
            route(
                "POST", "/api/tagging/confirm", lambda a: self._run.confirm(a.required("plan", int))
            ),
            route("POST", "/api/tagging/stop", lambda _: self._run.stop()),
        ]

    def _plan(self, params: RequestParams) -> None:
        flags = {name: params.required(name, bool) for name in ("bpm", "comment", "overwrite")}
        notation = member(Notation, params.required("notation", str))
        self._run.plan_tagging(Filters(ids=params.ids()), notation=notation, **flags)

    def _state(self, _: RequestParams) -> dict[str, Any]:
        """The files come in groups that end alike, those that change first."""
        state = self._run.state
        groups: defaultdict[tuple[Status, str, str], list[Step]] = defaultdict(list)
        for step in state.steps:
            is_left = step.status in (Status.SKIPPED, Status.FAILED)
            why = (step.cause or "", printable(step.reason or "")) if is_left else ("", "")
            groups[step.status, *why].append(step)
        return {
            "plan": state.number,
            "undoing": state.undoing,
            "phase": state.phase,
            "done": state.done,
            "total": state.total,
            "error": state.error and printable(state.error),
            "groups": [
                {"status": status, "cause": cause, "reason": reason, "count": len(steps)}
                | {"files": [*map(_file, steps[:_FILES_SHOWN])]}
                for (status, cause, reason), steps in sorted(
                    groups.items(), key=lambda group: [*Status].index(group[0][0])
                )
            ],
        }

    def _runs(self, _: RequestParams) -> list[dict[str, Any]]:
        return [
            {"id": run.id, "started": run.started_at.isoformat()}
            | {"files": run.files, "standing": run.standing}
            for run in self._library.tag_runs()[:_RUNS_SHOWN]
        ]


def _file(step: Step) -> dict[str, Any]:
    return {
        "path": printable(utf8_name(step.path)),
        "key": [text and printable(text) for text in (step.old, step.new)],
        "tempo": [step.old_bpm, step.new_bpm],
        "tempoCause": step.bpm_cause,
    }
