"""The application: the page, the routes, and errors as the page shows them."""

from collections.abc import Sequence

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import DatabaseError, FileError, NoSuchTrackError, TonalError, UsageError
from indexer.text import printable
from indexer.web.server.requests import json_response, to_json
from indexer.web.sources import served_files, served_page

_STATUSES = ((UsageError, 400), (NoSuchTrackError, 404), (FileError, 404), (DatabaseError, 503))
_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


def application(routes: Sequence[Route]) -> Starlette:
    """Each file of the page has a route of its own, so that no path is ever looked up."""
    files = [
        _fixed(f"/{name}", content, _MEDIA_TYPES[name.rpartition(".")[2]])
        for name, content in served_files().items()
    ]
    return Starlette(
        routes=[_fixed("/", served_page(), "text/html"), *files, *routes],
        exception_handlers={TonalError: _tell, HTTPException: _tell},
    )


def _fixed(path: str, content: str, media_type: str) -> Route:
    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(path, endpoint, methods=["GET"])


async def _tell(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        response = json_response(to_json({"error": error.detail}), error.status_code)
        response.headers.update(error.headers or {})
        return response
    status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 409)
    return json_response(to_json({"error": printable(error)}), status)
