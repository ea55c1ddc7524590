"""The cover art of a track, by its id."""

from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import FileError
from indexer.library.front_end import FrontEnd
from indexer.library.tracks.covers import find_cover_art
from indexer.web.server.requests import RequestParams, route


class Covers:
    def __init__(self, library: FrontEnd) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [route("GET", "/cover/{id:id}", self._cover)]

    def _cover(self, params: RequestParams) -> Response:
        """A track without one gets an empty answer, since a browser would log an error for 404."""
        track = params.track(self._library)
        try:
            art = find_cover_art(self._library.require_file(track))
        except FileError:
            art = None
        return Response(art.data, media_type=art.media_type) if art else Response(status_code=204)
