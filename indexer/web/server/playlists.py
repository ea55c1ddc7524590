"""The routes for other programs' playlists. The browser opens and saves the files.

So no request can name a place to read or to write.
"""

import base64
import zlib
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from indexer.errors import FileError, NoSuchPlaylistError, UsageError
from indexer.formats.registry import FORMATS
from indexer.library.searching import RepeatedSearch
from indexer.text import one_line, printable
from indexer.web.server.collecting import collected_warnings
from indexer.web.server.requests import RequestParams, route

_LARGEST_MB = 30  # once unpacked; about 20,000 tracks of a collection
_GZIP = 16 + zlib.MAX_WBITS
_SUFFIXES = {suffix for each in FORMATS for suffix in each.suffixes}


class Playlists:
    def __init__(self, library: RepeatedSearch) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [
            route("POST", "/api/playlist/write", self._write),
            route("POST", "/api/playlist/read", self._read),
        ]

    def _write(self, params: RequestParams) -> Response:
        name, suffix = one_line(params.required("name", str)), params.required("suffix", str)
        self._library.make_room(len(params.ids()))
        content = self._library.set_as_bytes(params.tracks(self._library), name, suffix)
        return Response(content, media_type="application/octet-stream")

    def _read(self, params: RequestParams) -> dict[str, Any]:
        """For a collection with several playlists, the answer is their `names` to choose from."""
        file, content = params.required("file", str), _unpacked(params.required("content", str))
        suffix = PurePath(file).suffix.lower()
        with TemporaryDirectory() as folder, collected_warnings() as warnings:
            copy = Path(folder, f"playlist{suffix if suffix in _SUFFIXES else ''}")
            copy.write_bytes(content)
            try:
                ids = self._library.ids_in_sent_playlist(copy, params.optional("name", str))
            except FileError as error:
                if isinstance(error, NoSuchPlaylistError) and error.candidates:
                    return {"names": error.candidates}
                raise UsageError(f"{file}: {error.cause}") from None
        named = [line.replace(str(copy), printable(file)) for line in warnings]
        return {"ids": ids, "warnings": named}


def _unpacked(text: str) -> bytes:
    """The page packs a file with gzip, and writes that in base 64."""
    unpacker = zlib.decompressobj(_GZIP)
    try:
        content = unpacker.decompress(base64.b64decode(text), _LARGEST_MB * 10**6)
    except (ValueError, zlib.error):
        raise UsageError("'content' must be gzip, in base 64") from None
    if not unpacker.eof:
        raise UsageError(f"the file is cut off, or over {_LARGEST_MB} MB; export one playlist")
    return content
