"""The routes for one track."""

from typing import Any

from starlette.routing import Route

from indexer.errors import FileError
from indexer.library.front_end import FrontEnd
from indexer.library.tracks import remarks
from indexer.records.track import place_of
from indexer.text import printable
from indexer.web.server.requests import RequestParams, route


class Tracks:
    def __init__(self, library: FrontEnd) -> None:
        self._library = library

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/tracks/{id:id}", self._details),
            route("GET", "/api/tracks/{id:id}/copies", self._copies),
        ]

    def _details(self, params: RequestParams) -> dict[str, Any]:
        details = self._library.show(track := params.track(self._library))
        absent = None
        try:
            self._library.require_file(track)
        except FileError as error:
            absent = printable(error.cause)
        return {
            "absent": absent,
            "warning": track.warning and printable(track.warning),
            "place": printable(place_of(track)),
            "duration": track.duration,
            "detectedKey": details.detected_key.index if details.detected_key else -1,
            "noKeyReason": track.no_key_reason,
            "evidence": remarks.key_evidence(details),
            "titleRemark": remarks.title_remark(track),
            "tempoRemark": remarks.tempo_remark(track, self._library.settings.threshold),
            "tuningRemark": remarks.tuning_remark(details),
            "tuning": details.tuning,
            "notes": [round(share, 4) for share in details.chroma_summary.tolist()],
            "sections": [(round(each.start, 2), each.key.index) for each in details.sections],
            "chords": [(c.start, c.chord and c.chord.symbol(track.key)) for c in details.chords],
            "progression": details.progression,
            "progressionChords": [chord.symbol(track.key) for chord in details.progression_chords],
        }

    def _copies(self, params: RequestParams) -> list[dict[str, Any]]:
        """The track itself comes first."""
        tracks = [track := params.track(self._library), *self._library.copies(track)]
        codings = self._library.codings(tracks)
        return [
            {"id": each.id, "format": codings[each.id].format, "bitRate": codings[each.id].bit_rate}
            for each in tracks
        ]
