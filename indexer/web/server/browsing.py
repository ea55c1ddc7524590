"""The routes for the library as a whole, and for what is going on in it."""

import time
from collections.abc import Callable
from typing import Any

from starlette.routing import Route

from indexer.formats.registry import FORMATS
from indexer.library.cache import Cached
from indexer.library.front_end import FrontEnd
from indexer.library.indexing.status import LibraryStatus
from indexer.library.searching import RepeatedSearch
from indexer.library.tagging.steps import TagOptions
from indexer.records.choices import ClusterMethod, EnergyCurve, Measure
from indexer.text import printable, utf8_name
from indexer.web.data import page_data
from indexer.web.server.requests import RequestParams, json_response, route, to_json
from indexer.web.server.tagging import TAG_FLAGS

_DRIVES_CHECKED = 10  # seconds between two looks at which folders are offline


def cached_status(library: FrontEnd) -> Cached[LibraryStatus]:
    return Cached(
        library.status, lambda: (library.change_mark(), time.monotonic() // _DRIVES_CHECKED)
    )


class Browsing:
    """`own_activity` tells what the server itself is busy with."""

    def __init__(
        self,
        library: RepeatedSearch,
        status: Cached[LibraryStatus],
        own_activity: Callable[[], dict[str, object]],
    ) -> None:
        self._library, self._status, self._own_activity = library, status, own_activity
        self.page_data = Cached(self._read_library, library.change_mark)

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/library", lambda _: json_response(self.page_data.get())),
            route("GET", "/api/activity", self._activity),
        ]

    def _read_library(self) -> bytes:
        library = self._library
        library.make_room()
        options = TagOptions.of(library.settings)
        served = {
            "changeMark": library.change_mark(),
            "database": printable(utf8_name(library.path)),
            "identity": library.identity(),
            "tagOptions": {name: getattr(options, name) for name in TAG_FLAGS},
            "measures": [*Measure],
            "methods": [*ClusterMethod],
            "curves": [*EnergyCurve],
            "formats": [
                {"suffix": each.suffixes[0], "program": each.program}
                for each in FORMATS
                if each.playlist or each.collection
            ],
        }
        return to_json(page_data(library.overview(), options.threshold) | {"served": served})

    def _activity(self, _: RequestParams) -> dict[str, Any]:
        """The page asks every second."""
        own = self._own_activity()  # first, so that the marks include a finished run's writes
        (scan, daemon), status = self._library.activity(), self._status.get()
        return own | {
            "changeMark": self._library.change_mark(),
            "fileMark": self._library.file_mark(),
            "scan": scan,
            "daemon": daemon and {"queued": daemon.queued},
            "missing": status.counts.missing,
            "offline": [printable(utf8_name(folder)) for folder in status.offline],
        }
