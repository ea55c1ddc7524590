"""The sound of a track, by its id."""

import re
from collections.abc import AsyncIterator
from contextlib import closing
from pathlib import Path

from starlette.concurrency import iterate_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from indexer.audio.browsers import browser_type
from indexer.audio.playback import Wav
from indexer.library.front_end import FrontEnd
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.web.server.requests import RequestParams

MOST_CONVERSIONS = 4  # a page needs one, and a second while it seeks

_RANGE = re.compile(r"bytes=(\d{0,18})-(\d{0,18})")


class Audio:
    """`conversions` counts the WAVs being sent. Only the server's own thread changes it."""

    def __init__(self, library: FrontEnd) -> None:
        self._library = library
        self.conversions = 0

    def routes(self) -> list[Route]:
        return [Route("/audio/{id:id}", self._play, methods=["GET"])]

    def _play(self, request: Request) -> Response:
        """With `convert`, the page asks for a WAV of a file that its browser could not play."""
        track = RequestParams(request.path_params).track(self._library)
        path = self._library.require_file(track)
        kind = browser_type(path, track.duration, request.headers.get("user-agent", ""))
        if kind and track.file_start is None and "convert" not in request.query_params:
            if not request.headers.get("range", "").lower().startswith("bytes="):
                # HTTP says to ignore an unknown unit, and Starlette would refuse it.
                del MutableHeaders(scope=request.scope)["range"]
            return FileResponse(path, media_type=kind)
        wav = Wav.lasting(track.duration, track.file_start or 0)
        return _Conversion(self, path, self._file_seconds(track), wav, request)

    def _file_seconds(self, track: Track) -> float:
        """An album's file ends with its last song."""
        if track.file_end is None:
            return track.duration
        beside = self._library.tracks(Filters(under=track.path.parent))
        return max(song.file_end or 0 for song in (track, *beside) if song.path == track.path)


class _Conversion(StreamingResponse):
    """It goes only as fast as the browser reads, and ends when the browser leaves."""

    def __init__(
        self, audio: Audio, path: Path, seconds: float, wav: Wav, request: Request
    ) -> None:
        asked = _range(request.headers.get("range", ""), wav.size)
        start, end = asked or (0, wav.size)
        headers = {"Accept-Ranges": "bytes", "Content-Length": str(end - start)}
        if asked:
            headers["Content-Range"] = f"bytes {start}-{end - 1}/{wav.size}"
        self._audio, self._chunks = audio, wav.read(path, seconds, start, end)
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
    """None means the whole file, which is also a valid answer to a request for several ranges."""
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
