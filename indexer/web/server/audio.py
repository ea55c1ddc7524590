"""The sound of a track, by its id."""

import re
from collections.abc import AsyncIterator
from contextlib import closing
from pathlib import Path

from starlette.concurrency import iterate_in_threadpool, run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from indexer.audio.playback import Wav, browser_type
from indexer.library.front_end import FrontEnd
from indexer.web.server.covers import Covers
from indexer.web.server.requests import RequestParams

MOST_CONVERSIONS = 4  # a page needs one, and a second while it seeks

_RANGE = re.compile(r"bytes=(\d{0,18})-(\d{0,18})")


class Audio:
    """`conversions` counts those under way. Only the server's own thread changes it."""

    def __init__(self, library: FrontEnd) -> None:
        self._library = library
        self.conversions = 0

    def routes(self) -> list[Route]:
        return [
            Route("/audio/{id:id}", self._play, methods=["GET"]),
            *Covers(self._library).routes(),
        ]

    async def _play(self, request: Request) -> Response:
        """With `convert`, the page asks for a WAV of a file that its browser could not play."""
        path, wav, kind = await run_in_threadpool(self._open, RequestParams(request.path_params))
        if kind and "convert" not in request.query_params:
            if not request.headers.get("range", "").lower().startswith("bytes="):
                # HTTP says to ignore an unknown unit, and Starlette would refuse it.
                del MutableHeaders(scope=request.scope)["range"]
            return FileResponse(path, media_type=kind)
        return _Conversion(self, path, wav, request)

    def _open(self, params: RequestParams) -> tuple[Path, Wav, str | None]:
        track = params.track(self._library)
        path = self._library.require_file(track)
        wav, kind = Wav.lasting(track.duration, track.file_start or 0), browser_type(path)
        return path, wav, kind if track.file_start is None else None


class _Conversion(StreamingResponse):
    """It goes only as fast as the browser reads, and ends when the browser leaves."""

    def __init__(self, audio: Audio, path: Path, wav: Wav, request: Request) -> None:
        asked = _range(request.headers.get("range", ""), wav.size)
        start, end = asked or (0, wav.size)
        headers = {"Accept-Ranges": "bytes", "Content-Length": str(end - start)}
        if asked:
            headers["Content-Range"] = f"bytes {start}-{end - 1}/{wav.size}"
        self._audio, self._chunks = audio, wav.read(path, start, end)
        content = _nothing() if request.method == "HEAD" else iterate_in_threadpool(self._chunks)
        super().__init__(content, 206 if asked else 200, headers, "audio/wav")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._audio.conversions >= MOST_CONVERSIONS:
            cause = f"{MOST_CONVERSIONS} tracks are being converted already; close another tab"
            raise HTTPException(429, cause)
        self._audio.conversions += 1
        try:
            with closing(self._chunks):
                await super().__call__(scope, receive, send)
        finally:
            self._audio.conversions -= 1


async def _nothing() -> AsyncIterator[bytes]:
    yield b""


def _range(header: str, size: int) -> tuple[int, int] | None:
    """None for the whole, which is also a fair answer to a request for several ranges."""
    found = _RANGE.fullmatch(header.strip())
    if not found or not any(found.groups()):
        return None
    first, last = found.groups()
    start = int(first) if first else max(0, size - int(last))
    end = min(size, int(last) + 1) if first and last else size
    if start >= end:
        raise HTTPException(
            416, "that range is not in the track", {"Content-Range": f"bytes */{size}"}
        )
    return start, end
