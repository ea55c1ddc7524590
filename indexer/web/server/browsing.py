"""The routes for the library as a whole, and for one track and its corrections."""

import time
from typing import Any

from starlette.routing import Route

from indexer.errors import FileError, UsageError
from indexer.library.indexing.activity import running_daemon, running_scan
from indexer.library.indexing.status import library_status
from indexer.library.settings import Settings
from indexer.library.tracks import corrections
from indexer.library.tracks.details import track_details
from indexer.library.tracks.overview import library_overview, style_map
from indexer.library.tracks.presence import require_file
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS
from indexer.web.data import correctable_columns, map_places, page_data
from indexer.web.server.audio import Audio
from indexer.web.server.cache import Cached
from indexer.web.server.requests import Asked, json_response, route, to_json

_DRIVES_CHECKED = 10  # seconds between two looks at which folders are offline


class Browsing:
    def __init__(self, database: Database, settings: Settings, audio: Audio) -> None:
        self._database, self._settings, self._audio = database, settings, audio
        self.library = Cached(self._read_library, database.revision)
        self._status = Cached(
            lambda: library_status(database),
            lambda: (database.revision(), time.monotonic() // _DRIVES_CHECKED),
        )
        self._styles = Cached(self._read_styles, self._what_styles_rest_on)

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/library", lambda _: json_response(self.library.get())),
            route("GET", "/api/styles", lambda _: json_response(self._styles.get())),
            route("GET", "/api/activity", self._activity),
            route("GET", "/api/tracks/{id:id}", self._details),
            route("POST", "/api/tracks/{id:id}/key", self._set_key),
            route("POST", "/api/tracks/{id:id}/tempo", self._set_tempo),
        ]

    def _read_library(self) -> bytes:
        revision = self._database.revision()
        overview = library_overview(self._database, Filters())
        return to_json(
            page_data(overview, self._settings.threshold)
            | {
                "revision": revision,
                "database": printable(utf8_name(self._database.path)),
                "tagging": {"notation": self._settings.notation, "comment": self._settings.comment},
            }
        )

    def _read_styles(self) -> bytes:
        """The map of harmonic style. It takes seconds on a large library, so it comes apart."""
        overview = library_overview(self._database, Filters())
        places = style_map(self._database, overview)
        ids = overview.tracks["id"].tolist()
        return to_json(None if places is None else {"id": ids, **map_places(places)})

    def _what_styles_rest_on(self) -> object:
        status = self._status.get()
        return status.clustering, status.counts.tracks, status.counts.without_key

    def _activity(self, _: Asked) -> dict[str, Any]:
        """The page asks every second."""
        daemon, status = running_daemon(self._database), self._status.get()
        return {
            "revision": self._database.revision(),
            "scan": running_scan(self._database),
            "daemon": daemon and {"queued": daemon.queued},
            "missing": status.counts.missing,
            "offline": [printable(utf8_name(folder)) for folder in status.offline],
            "conversions": self._audio.conversions,
        }

    def _details(self, asked: Asked) -> dict[str, Any]:
        details = track_details(self._database, track := asked.track(self._database))
        absent = None
        try:
            require_file(self._database, track)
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

    def _set_key(self, asked: Asked) -> dict[str, Any]:
        track, index = asked.track(self._database), asked.optional("key", int)
        if index is not None and not 0 <= index < len(KEYS):
            raise UsageError(f"'key' is from 0 to {len(KEYS) - 1}, or null for the detected one")
        corrections.set_keys(self._database, {track.id: None if index is None else KEYS[index]})
        return self._corrected(track)

    def _set_tempo(self, asked: Asked) -> dict[str, Any]:
        track = asked.track(self._database)
        corrections.set_tempo(self._database, track, asked.optional("bpm", float, int))
        return self._corrected(track)

    def _corrected(self, track: Track) -> dict[str, Any]:
        filters = Filters(ids=(track.id,), missing=track.missing)
        tracks = library_overview(self._database, filters).tracks
        columns = correctable_columns(tracks, self._settings.threshold)
        return {name: value for name, values in columns.items() for value in values}
