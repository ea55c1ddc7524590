"""The routes for the library as a whole, and for one track and its corrections."""

import time
from typing import Any

from starlette.routing import Route

from indexer.errors import FileError, UsageError
from indexer.library.cache import Cached
from indexer.library.front_end import FrontEnd
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS
from indexer.web.data import correctable_columns, map_places, page_data
from indexer.web.server.audio import Audio
from indexer.web.server.requests import RequestParams, json_response, route, to_json

_DRIVES_CHECKED = 10  # seconds between two looks at which folders are offline


class Browsing:
    def __init__(self, library: FrontEnd, audio: Audio) -> None:
        self._library, self._audio = library, audio
        self.page_data = Cached(self._read_library, library.change_mark)
        self._status = Cached(
            library.status,
            lambda: (library.change_mark(), time.monotonic() // _DRIVES_CHECKED),
        )
        self._styles = Cached(self._read_styles, self._what_styles_rest_on)

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/library", lambda _: json_response(self.page_data.get())),
            route("GET", "/api/styles", lambda _: json_response(self._styles.get())),
            route("GET", "/api/activity", self._activity),
            route("GET", "/api/tracks/{id:id}", self._details),
            route("POST", "/api/tracks/{id:id}/key", self._set_key),
            route("POST", "/api/tracks/{id:id}/tempo", self._set_tempo),
        ]

    def _read_library(self) -> bytes:
        change_mark = self._library.change_mark()
        overview = self._library.overview()
        return to_json(
            page_data(overview, self._library.settings.threshold)
            | {
                "changeMark": change_mark,
                "database": printable(utf8_name(self._library.path)),
                "tagging": {
                    "notation": self._library.settings.notation,
                    "comment": self._library.settings.comment,
                    "bpm": self._library.settings.tag_bpm,
                },
            }
        )

    def _read_styles(self) -> bytes:
        """The map of harmonic style. It takes seconds on a large library, so it comes apart."""
        overview = self._library.overview()
        places = self._library.style_map(overview)
        ids = overview.tracks["id"].tolist()
        return to_json(None if places is None else {"id": ids, **map_places(places)})

    def _what_styles_rest_on(self) -> object:
        status = self._status.get()
        return status.clustering, status.counts.tracks, status.counts.without_key

    def _activity(self, _: RequestParams) -> dict[str, Any]:
        """The page asks every second."""
        (scan, daemon), status = self._library.activity(), self._status.get()
        return {
            "changeMark": self._library.change_mark(),
            "scan": scan,
            "daemon": daemon and {"queued": daemon.queued},
            "missing": status.counts.missing,
            "offline": [printable(utf8_name(folder)) for folder in status.offline],
            "conversions": self._audio.conversions,
        }

    def _details(self, params: RequestParams) -> dict[str, Any]:
        details = self._library.show(track := params.track(self._library))
        absent = None
        try:
            self._library.require_file(track)
        except FileError as error:
            absent = printable(error.cause)
        return {
            "key": track.key.index if track.key else -1,
            "corrected": track.corrected,
            "tempo": track.tempo or 0,
            "tempoCorrected": track.tempo_corrected,
            "absent": absent,
            "warning": track.warning,
            "duration": track.duration,
            "tuning": details.tuning,
            "sections": [(round(each.start, 2), each.key.index) for each in details.sections],
            "chords": [(c.start, c.chord and c.chord.symbol(track.key)) for c in details.chords],
            "progression": details.progression,
            "scale": details.scale,
        }

    def _set_key(self, params: RequestParams) -> dict[str, Any]:
        track, index = params.track(self._library), params.optional("key", int)
        if index is not None and not 0 <= index < len(KEYS):
            raise UsageError(f"'key' is from 0 to {len(KEYS) - 1}, or null for the detected one")
        return self._corrected(self._library.set_key(track, None if index is None else KEYS[index]))

    def _set_tempo(self, params: RequestParams) -> dict[str, Any]:
        track, bpm = params.track(self._library), params.optional("bpm", float, int)
        return self._corrected(self._library.set_tempo(track, bpm))

    def _corrected(self, track: Track) -> dict[str, Any]:
        filters = Filters(ids=(track.id,), missing=track.missing)
        tracks = self._library.overview(filters).tracks
        columns = correctable_columns(tracks, self._library.settings.threshold)
        return {name: value for name, values in columns.items() for value in values}
