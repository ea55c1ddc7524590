"""The routes for searches."""

from threading import Lock
from typing import Any

from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.front_end import FrontEnd
from indexer.library.search.similar import Neighbour
from indexer.library.searching import RepeatedSearch
from indexer.records.choices import Measure
from indexer.web.server.requests import RequestParams, route

_MEASURES = (Measure.VERSION, Measure.OVERALL, Measure.HARMONY, Measure.SOUND, Measure.MIX)


class Finding:
    def __init__(self, library: FrontEnd) -> None:
        self._library = RepeatedSearch(library)
        self._one_at_a_time = Lock()

    def warm_up(self) -> None:
        with self._one_at_a_time:
            self._library.warm_up()

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/tracks/{id:id}/similar", self._similar),
            route("GET", "/api/progression", self._progression),
        ]

    def _similar(self, params: RequestParams) -> list[dict[str, Any]]:
        if (by := params.required("by", str)) not in _MEASURES:
            raise UsageError(f"'by' is one of {', '.join(_MEASURES)}")
        track, limit = params.track(self._library), params.limit()
        with self._one_at_a_time:
            return [*map(_answer, self._library.similar(track, by=by, limit=limit))]

    def _progression(self, params: RequestParams) -> list[dict[str, Any]]:
        chords = params.required("chords", str)
        found = self._library.progression(chords, limit=params.limit())
        return [{"id": each.track.id, "reason": each.reason, "start": each.start} for each in found]


def _answer(neighbour: Neighbour) -> dict[str, Any]:
    """A version comes with the start of the matching passage, in the query and in itself."""
    starts = (neighbour.query_start, neighbour.start) if neighbour.is_version else None
    return {"id": neighbour.track.id, "reason": neighbour.reason, "passages": starts}
