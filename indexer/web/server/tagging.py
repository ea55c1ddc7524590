"""The routes for writing tags and taking them back."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.settings import Settings
from indexer.library.tagging.background import BackgroundRun
from indexer.library.tagging.steps import Status, Step, TagOptions
from indexer.library.tagging.undo import list_runs
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.text import printable, utf8_name
from indexer.theory.notation import Notation
from indexer.web.server.requests import Asked, route

_FILES_SHOWN = 200  # of each group
_RUNS_SHOWN = 20


class Tagging:
    def __init__(self, database: Database, settings: Settings, run: BackgroundRun) -> None:
        self._database, self._settings, self._run = database, settings, run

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

    def _plan(self, asked: Asked) -> None:
        if (notation := asked.required("notation", str)) not in list(Notation):
            raise UsageError(f"'notation' is one of {', '.join(Notation)}")
        options = replace(
            TagOptions.of(self._settings),
            notation=Notation(notation),
            bpm=asked.required("bpm", bool),
            comment=asked.required("comment", bool),
            overwrite=asked.required("overwrite", bool),
        )
        self._run.plan_tagging(Filters(ids=asked.ids()), options)

    def _state(self, _: Asked) -> dict[str, Any]:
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

    def _runs(self, _: Asked) -> list[dict[str, Any]]:
        return [
            {"id": run.id, "started": run.started_at.isoformat()}
            | {"files": run.files, "standing": run.standing}
            for run in list_runs(self._database)[:_RUNS_SHOWN]
        ]


def _file(step: Step) -> dict[str, Any]:
    return {
        "path": printable(utf8_name(step.path)),
        "key": [text and printable(text) for text in (step.old, step.new)],
        "tempo": [step.old_bpm, step.new_bpm],
        "tempoCause": step.bpm_cause,
    }
