"""Reading what the page sends, and turning plain functions into routes."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.convertors import IntegerConvertor, register_url_convertor
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import NoSuchTrackError, UsageError
from indexer.library.front_end import FrontEnd
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.web.server.collecting import collected_warnings

MOST_ANSWERS = 100

T = TypeVar("T")


class _Id(IntegerConvertor):
    regex = "[0-9]{1,18}"  # Python refuses to read a number of thousands of digits.


register_url_convertor("id", _Id())


class RequestParams:
    """The values of one request: those of its path, and of its query or its JSON body."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def optional(self, name: str, *kinds: type[T]) -> T | None:
        value = self._values.get(name)
        if value is not None and type(value) not in kinds:
            raise UsageError(f"'{name}' must be of the type {kinds[0].__name__}")
        return value

    def required(self, name: str, *kinds: type[T]) -> T:
        if (value := self.optional(name, *kinds)) is None:
            raise UsageError(f"the request lacks '{name}'")
        return value

    def ids(self) -> tuple[int, ...]:
        ids: list[Any] = self.required("ids", list)
        if not all(type(each) is int and 0 < each < 2**31 for each in ids):
            raise UsageError("'ids' must be the ids of tracks")
        return tuple(dict.fromkeys(ids))

    def objects(self, name: str) -> list[dict[str, Any]]:
        values: list[Any] = self.required(name, list)
        if not all(isinstance(each, dict) for each in values):
            raise UsageError(f"'{name}' must be a list of objects")
        return values

    def limit(self) -> int:
        if not 1 <= (limit := self.required("limit", int)) <= MOST_ANSWERS:
            raise UsageError(f"'limit' is from 1 to {MOST_ANSWERS}")
        return limit

    def track_id(self, name: str = "id") -> int:
        if not 0 < (track_id := self.required(name, int)) < 10**9:
            raise NoSuchTrackError("no track has that id")
        return track_id

    def track(self, library: FrontEnd, name: str = "id") -> Track:
        """Always by id, so that no request can name a file."""
        return library.find(self.track_id(name))

    def tracks(self, library: FrontEnd) -> list[Track]:
        """The tracks of `ids` in that order, without any that have left the library."""
        ids = self.ids()
        found = {track.id: track for track in library.tracks(Filters(ids=ids))}
        return [found[each] for each in ids if each in found]


def route(method: str, path: str, answer: Callable[[RequestParams], object]) -> Route:
    """`answer` runs in a thread, and gives a `Response` or what is to be sent as JSON.

    The warnings that it logs go to the page in a header, since a body may be a file.
    """

    def respond(params: RequestParams) -> Response:
        with collected_warnings() as warnings:
            found = answer(params)
        response = found if isinstance(found, Response) else json_response(to_json(found))
        if warnings:
            response.headers["Tonal-Warnings"] = json.dumps(warnings)
        return response

    async def endpoint(request: Request) -> Response:
        given = dict(request.query_params) if method == "GET" else await _body(request)
        return await run_in_threadpool(respond, RequestParams(given | request.path_params))

    return Route(path, endpoint, methods=[method])


def to_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def json_response(content: bytes, status: int = 200) -> Response:
    return Response(content, status, media_type="application/json")


async def _body(request: Request) -> dict[str, Any]:
    try:
        body = json.loads(await request.body())
    except ClientDisconnect:
        raise UsageError("the request was cut off") from None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise UsageError("the body of a request must be a JSON object")
    return body
