"""The routes that grade and plan a set. They store nothing."""

from typing import Any

from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.searching import RepeatedSearch
from indexer.library.sets.options import LONGEST_SET
from indexer.library.sets.planning import TRANSITION_FIELDS
from indexer.records.filters import Filters
from indexer.web.server.requests import RequestParams, route


class Sets:
    def __init__(self, library: RepeatedSearch) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/set/grade", self._grade),
            route("POST", "/api/set/plan", self._plan),
        ]

    def _grade(self, params: RequestParams) -> list[dict[str, Any]]:
        if len(params.ids()) > LONGEST_SET:
            raise UsageError(f"a set has at most {LONGEST_SET:,} tracks")
        return [
            {"id": each.track.id, **{name: getattr(each, name) for name in TRANSITION_FIELDS}}
            for each in self._library.graded(params.tracks(self._library))
        ]

    def _plan(self, params: RequestParams) -> list[int]:
        """With `length` or `minutes`, the ids are a pool to pick from."""
        first, last = (
            params.track(self._library, end) if params.optional(end, int) else None
            for end in ("first", "last")
        )
        self._library.make_room(len(params.ids()))
        entries = self._library.plan(
            Filters(ids=params.ids()),
            first=first,
            last=last,
            length=params.optional("length", int),
            minutes=params.optional("minutes", int),
            seed=params.optional("seed", int),
            energy_curve=params.optional("curve", str),
        )
        return [each.track.id for each in entries]
