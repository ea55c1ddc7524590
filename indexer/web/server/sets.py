"""The routes for building a set. The page keeps the set itself."""

from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import UsageError
from indexer.library.front_end import FrontEnd
from indexer.library.sets.planning import LONGEST_SET, SetEntry
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.web.server.requests import Asked, route


class Sets:
    def __init__(self, library: FrontEnd) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/set/grade", self._grade),
            route("POST", "/api/set/order", self._order),
            route("POST", "/api/set/file", self._file),
        ]

    def _grade(self, asked: Asked) -> list[dict[str, Any]]:
        return _moves(self._library.graded(self._tracks(asked)))

    def _order(self, asked: Asked) -> list[dict[str, Any]]:
        """With `length`, the ids are a pool to pick from."""
        first = asked.track(self._library, "first") if asked.optional("first", int) else None
        pool, length = Filters(ids=asked.ids()), asked.optional("length", int)
        return _moves(self._library.plan(pool, first=first, length=length))

    def _file(self, asked: Asked) -> Response:
        """The browser saves it, so that no request can name a place to write."""
        tracks, kind = self._tracks(asked), asked.required("format", str)
        content = self._library.set_as_bytes(tracks, asked.optional("name", str) or "", f".{kind}")
        return Response(content, media_type="application/octet-stream")

    def _tracks(self, asked: Asked) -> list[Track]:
        """In the order that was asked, without those that are gone."""
        if len(ids := asked.ids()) > LONGEST_SET:
            raise UsageError(f"a set has at most {LONGEST_SET:,} tracks")
        tracks = {track.id: track for track in self._library.tracks(Filters(ids=ids))}
        return [tracks[each] for each in ids if each in tracks]


def _moves(entries: list[SetEntry]) -> list[dict[str, Any]]:
    return [
        {"id": each.track.id, "score": each.score, "reason": each.reason, "clash": each.clash}
        for each in entries
    ]
