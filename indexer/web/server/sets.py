"""The routes for building a set. The page keeps the set itself."""

from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.front_end import FrontEnd
from indexer.library.sets.options import LONGEST_SET
from indexer.library.sets.planning import TRANSITION_FIELDS, SetEntry
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.web.server.requests import RequestParams, route


class Sets:
    def __init__(self, library: FrontEnd) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/set/grade", self._grade),
            route("POST", "/api/set/order", self._order),
            route("POST", "/api/set/file", self._file),
        ]

    def _grade(self, params: RequestParams) -> list[dict[str, Any]]:
        return _transitions(self._library.graded(self._tracks(params)))

    def _order(self, params: RequestParams) -> list[dict[str, Any]]:
        """With `length`, the ids are a pool to pick from."""
        first = params.track(self._library, "first") if params.optional("first", int) else None
        pool, length = Filters(ids=params.ids()), params.optional("length", int)
        return _transitions(self._library.plan(pool, first=first, length=length))

    def _file(self, params: RequestParams) -> Response:
        """The browser saves it, so that no request can name a place to write."""
        tracks, kind = self._tracks(params), params.required("format", str)
        content = self._library.set_as_bytes(tracks, params.optional("name", str) or "", f".{kind}")
        return Response(content, media_type="application/octet-stream")

    def _tracks(self, params: RequestParams) -> list[Track]:
        """In the order that was asked, without those that are gone."""
        if len(ids := params.ids()) > LONGEST_SET:
            raise UsageError(f"a set has at most {LONGEST_SET:,} tracks")
        tracks = {track.id: track for track in self._library.tracks(Filters(ids=ids))}
        return [tracks[each] for each in ids if each in tracks]


def _transitions(entries: list[SetEntry]) -> list[dict[str, Any]]:
    return [
        {"id": each.track.id, **{name: getattr(each, name) for name in TRANSITION_FIELDS}}
        for each in entries
    ]
