"""The routes for building a set. The page keeps the set itself."""

from dataclasses import replace
from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import UsageError
from indexer.formats.playlists import m3u
from indexer.library.sets.planning import LONGEST_SET, PlanOptions, graded, plan_set
from indexer.library.sets.rekordbox import set_as_xml
from indexer.library.settings import Settings
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id
from indexer.web.server.requests import Asked, route


class Sets:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/set/grade", self._grade),
            route("POST", "/api/set/order", self._order),
            route("POST", "/api/set/file", self._file),
        ]

    def _grade(self, asked: Asked) -> list[dict[str, Any]]:
        return self._moves(self._tracks(asked))

    def _order(self, asked: Asked) -> list[dict[str, Any]]:
        """With `length`, the ids are a pool to pick from."""
        options = PlanOptions(
            length=asked.optional("length", int), tempo_tolerance=self._settings.tempo_tolerance
        )
        if asked.optional("first", int):
            options = replace(options, first=asked.track(self._database, "first"))
        entries = plan_set(self._database, Filters(ids=asked.ids()), options)
        return self._moves([entry.track for entry in entries])

    def _file(self, asked: Asked) -> Response:
        """The browser saves it, so that no request can name a place to write."""
        tracks, kind = self._tracks(asked), asked.required("format", str)
        if kind == "xml":
            content = set_as_xml(tracks, asked.required("name", str), self._settings.notation)
            return Response(content, media_type="application/xml")
        if kind != "m3u8":
            raise UsageError("'format' is m3u8 or xml")
        return Response(m3u(tracks), media_type="audio/x-mpegurl")

    def _tracks(self, asked: Asked) -> list[Track]:
        """In the order that was asked, without those that are gone."""
        if len(ids := asked.ids()) > LONGEST_SET:
            raise UsageError(f"a set has at most {LONGEST_SET:,} tracks")
        with self._database.read() as session:
            tracks = tracks_by_id(session, ids)
        return [tracks[each] for each in ids if each in tracks]

    def _moves(self, tracks: list[Track]) -> list[dict[str, Any]]:
        return [
            {"id": each.track.id, "score": each.score, "reason": each.reason, "clash": each.clash}
            for each in graded(tracks, self._settings.tempo_tolerance)
        ]
