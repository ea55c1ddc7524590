"""The routes for searches. With `ids`, only those tracks are searched."""

from threading import Lock
from typing import Any

from starlette.routing import Route

from indexer.library.core import member
from indexer.library.search.similar import Neighbour
from indexer.library.searching import RepeatedSearch
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.web.server.requests import RequestParams, route


class Finding:
    def __init__(self, library: RepeatedSearch) -> None:
        self._library = library
        self._one_at_a_time = Lock()

    def warm_up(self) -> None:
        with self._one_at_a_time:
            self._library.warm_up()

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/tracks/{id:id}/similar", self._similar),
            route("POST", "/api/progression", self._progression),
        ]

    def _similar(self, params: RequestParams) -> list[dict[str, Any]]:
        by, limit = member(Measure, params.required("by", str)), params.limit()
        with self._one_at_a_time:
            found = self._library.similar(
                params.track_id(),
                _filters(params),
                by=by,
                limit=limit,
                per_artist=params.optional("perArtist", int),
                all_copies=bool(params.optional("allCopies", bool)),
            )
        return [*map(_answer, found)]

    def _progression(self, params: RequestParams) -> list[dict[str, Any]]:
        chords = params.required("chords", str)
        found = self._library.progression(chords, _filters(params), limit=params.limit())
        return [{"id": each.track.id, "reason": each.reason, "start": each.start} for each in found]


def _filters(params: RequestParams) -> Filters:
    return Filters(ids=None if params.optional("ids", list) is None else params.ids())


def _answer(found: Neighbour) -> dict[str, Any]:
    """`passages` are the starts of the matching passage, in the query and in the answer."""
    return {
        "id": found.track.id,
        "reason": found.reason,
        "copies": len(found.copies),
        "isVersion": found.is_version,
        "passages": None if found.start is None else (found.query_start, found.start),
    }
