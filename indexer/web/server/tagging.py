"""The routes for writing tags and taking them back."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.core import member
from indexer.library.front_end import FrontEnd
from indexer.library.tagging.steps import Cause, Status, Step
from indexer.library.tagging.undo import UndoPlan
from indexer.records.choices import OldPitch
from indexer.store.journal import TagRun
from indexer.text import printable, utf8_name
from indexer.theory.notation import Notation
from indexer.web.server.requests import RequestParams, route
from indexer.web.server.tag_runs import BackgroundRun, Phase, TagRequest

_SWITCHES = ("bpm", "comment", "overwrite", "vorbis_key")
TAG_FLAGS = ("notation", "old_pitch", *_SWITCHES)
"""The fields of `TagOptions` that the page has controls for."""

_FILES_A_PAGE = 25
_RUNS_SHOWN = 20
_ORDER = ("failed", "planned", "written", "restored", "skipped", "unchanged")

_Kind = tuple[Status, Cause | None, str | None]


class Tagging:
    def __init__(self, library: FrontEnd, run: BackgroundRun) -> None:
        self._library, self._run = library, run

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/tagging", self._state),
            route("GET", "/api/tagging/files/{group:id}/{page:id}", self._files),
            route("POST", "/api/tagging/plan", lambda a: self._run.plan_tagging(_request(a))),
            route("POST", "/api/tagging/plan-undo", self._plan_undo),
            route("POST", "/api/tagging/confirm", self._confirm),
            route("POST", "/api/tagging/stop", lambda _: self._run.stop()),
        ]

    def _plan_undo(self, params: RequestParams) -> None:
        self._run.plan_undo(params.optional("run", int))

    def _confirm(self, params: RequestParams) -> None:
        """For tagging, the page repeats the tracks and the options as it shows them now."""
        shown = None if params.optional("ids", list) is None else _request(params)
        self._run.confirm(params.required("plan", int), shown)

    def _state(self, _: RequestParams) -> dict[str, Any]:
        state = self._run.state
        undo = state.plan if isinstance(state.plan, UndoPlan) else None
        asked = state.request if state.phase == Phase.PLANNED else None
        return {
            "plan": state.number,
            "phase": state.phase,
            "undoing": state.request is None,
            "error": state.error and printable(state.error),
            "asked": asked and {"ids": sorted(asked.ids), "options": asked.flags},
            "outdated": self._run.outdated(state),
            "run": _run(undo.run) if undo and undo.run else None,
            "passedOver": [*map(_run, undo.passed_over if undo else ())],
            "runs": [*map(_run, self._library.tag_runs()[:_RUNS_SHOWN])],
            "filesAPage": _FILES_A_PAGE,
            "groups": [
                {"status": status, "cause": cause, "reason": reason and printable(reason)}
                | {"count": len(steps)}
                for (status, cause, reason), steps in _groups(state.steps)
            ],
        }

    def _files(self, params: RequestParams) -> list[dict[str, Any]]:
        """Pages count from 1."""
        groups, group = _groups(self._run.state.steps), params.required("group", int)
        if (page := params.required("page", int)) < 1:
            raise UsageError("pages count from 1")
        steps = groups[group][1] if group < len(groups) else []
        return [*map(_file, steps[(page - 1) * _FILES_A_PAGE : page * _FILES_A_PAGE])]


def _request(params: RequestParams) -> TagRequest:
    pitch = params.optional("old_pitch", str)
    flags: dict[str, object] = {
        "notation": member(Notation, params.required("notation", str)),
        "old_pitch": member(OldPitch, pitch) if pitch else None,
        **{name: params.required(name, bool) for name in _SWITCHES},
    }
    return TagRequest(frozenset(params.ids()), flags)


def _groups(steps: Sequence[Step]) -> list[tuple[_Kind, list[Step]]]:
    """The files grouped by outcome. Failures come first, and full changes before partial ones."""
    groups = defaultdict[_Kind, list[Step]](list)
    for step in steps:
        groups[step.status, step.cause, step.reason].append(step)
    return sorted(groups.items(), key=lambda each: (_ORDER.index(each[0][0]), bool(each[0][2])))


def _run(run: TagRun) -> dict[str, Any]:
    """It has no count of files, since only a plan can tell which of them a killed run wrote."""
    return {"id": run.id, "started": run.started_at.isoformat(), "stands": run.standing > 0}


def _file(step: Step) -> dict[str, Any]:
    return {
        "path": printable(utf8_name(step.path)),
        "key": [text and printable(text) for text in (step.old, step.new)],
        "tempo": [step.old_bpm, step.new_bpm],
        "tempoCause": step.bpm_cause,
        "comment": step.comment and [*map(printable, step.comment)],
    }
