"""The routes for searches."""

from contextlib import suppress
from threading import Lock
from typing import Any

from starlette.routing import Route

from indexer.errors import TonalError, UsageError
from indexer.library.search.candidates import Candidates
from indexer.library.search.progression import find_progression
from indexer.library.search.similar import Neighbour, SearchOptions, find_similar
from indexer.library.settings import Settings
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.web.server.cache import Cached
from indexer.web.server.requests import Asked, route

_MEASURES = (Measure.VERSION, Measure.OVERALL, Measure.MIX)


class Finding:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._one_at_a_time = Lock()  # a search takes all cores, and fills the candidates' cache
        # Those of `overall` have all that the other measures need.
        self._candidates = Cached(
            lambda: Candidates(database, Filters(), Measure.OVERALL), database.revision
        )

    def warm_up(self) -> None:
        """One search, so that the user's first waits for no descriptors or kernels."""
        with suppress(TonalError):  # the user's own search will tell of it
            for track_id in self._candidates.get().tracks.ids[:1].tolist():
                self._search(track_id, SearchOptions(by=Measure.VERSION))

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/tracks/{id:id}/similar", self._similar),
            route("GET", "/api/progression", self._progression),
        ]

    def _similar(self, asked: Asked) -> list[dict[str, Any]]:
        if (by := asked.required("by", str)) not in _MEASURES:
            raise UsageError(f"'by' is one of {', '.join(_MEASURES)}")
        tolerance = self._settings.tempo_tolerance
        options = SearchOptions(
            by=Measure(by),
            limit=asked.limit(),
            tempo_tolerance=tolerance,
            versions_first=False,  # the page has a button for those
        )
        return [*map(_answer, self._search(asked.track(self._database).id, options))]

    def _search(self, track_id: int, options: SearchOptions) -> list[Neighbour]:
        with self._one_at_a_time:
            return find_similar(
                self._database, track_id, Filters(), options, self._candidates.get()
            )

    def _progression(self, asked: Asked) -> list[dict[str, Any]]:
        chords = asked.required("chords", str)
        found = find_progression(self._database, chords, Filters(), asked.limit())
        return [{"id": each.track.id, "reason": each.reason, "start": each.start} for each in found]


def _answer(neighbour: Neighbour) -> dict[str, Any]:
    """A version comes with the start of the matching passage, in the query and in itself."""
    starts = (neighbour.query_start, neighbour.start) if neighbour.is_version else None
    return {"id": neighbour.track.id, "reason": neighbour.reason, "passages": starts}
