"""Starting the server on the loopback address, and stopping it."""

import errno
import logging
import secrets
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict
from threading import Event, Thread, Timer

import uvicorn

from indexer.errors import TonalError
from indexer.library.front_end import FrontEnd
from indexer.library.searching import RepeatedSearch
from indexer.web.server.app import application
from indexer.web.server.audio import Audio
from indexer.web.server.browsing import Browsing, cached_status
from indexer.web.server.changes import Changes
from indexer.web.server.clusters import Clusters
from indexer.web.server.covers import Covers
from indexer.web.server.finding import Finding
from indexer.web.server.guards import Guarded
from indexer.web.server.playlists import Playlists
from indexer.web.server.sets import Sets
from indexer.web.server.tag_runs import BackgroundRun
from indexer.web.server.tagging import Tagging
from indexer.web.server.tracks import Tracks

USUAL_PORT = 8440  # always one port, since the browser keeps unsent changes under it
_MOST_CONNECTIONS = 64  # a browser opens six
_SHUTDOWN = 0.5  # seconds
_WARM_UP_AFTER = 2  # seconds, in which the page loads


def serve(
    given: FrontEnd,
    port: int | None,
    announce: Callable[[str], object],
    stop: Event,
) -> None:
    """Serve until `stop` is set. `announce` is called with the address once it answers.

    Without a `port` it takes the usual one, or a free one if that is taken.
    """
    library = RepeatedSearch(given)
    audio, run, status = Audio(library), BackgroundRun(library), cached_status(library)
    clusters, finding = Clusters(library, status), Finding(library)

    def own_activity() -> dict[str, object]:
        state = run.state
        tagging = {"plan": state.number, "phase": state.phase, "warnings": [*run.warnings]}
        return {
            "conversions": audio.conversions,
            "tagging": tagging | {"done": state.done, "total": state.total},
            "clustering": asdict(clusters.state),
        }

    browsing = Browsing(library, status, own_activity)
    changes, tagging = Changes(library, clusters.place_soon), Tagging(library, run)
    plain = (Covers(library), Tracks(library), Sets(library), Playlists(library))
    parts = (audio, browsing, finding, clusters, changes, tagging, *plain)
    app = application([each for part in parts for each in part.routes()])
    token = secrets.token_urlsafe(24)
    with _listen(port) as listener, closing(run), closing(clusters):
        browsing.page_data.get()  # so that an unreadable database fails here, not in the page
        port = listener.getsockname()[1]
        # Otherwise each answer's body would wait 40 ms for the browser to acknowledge its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        config = uvicorn.Config(
            Guarded(app, token, port),
            http="h11",
            ws="none",
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            access_log=False,
            log_config=None,
            log_level=logging.ERROR,
            limit_concurrency=_MOST_CONNECTIONS,
        )
        # On exit we wait only briefly for this thread. A request can safely be cut off, since
        # every write to the database is a transaction.
        server = uvicorn.Server(config)
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        announce(f"http://127.0.0.1:{port}/{token}/")
        warming = Timer(_WARM_UP_AFTER, finding.warm_up)
        warming.daemon = True
        warming.start()
        while not stop.is_set():
            thread.join(0.1)
            if not thread.is_alive():
                raise TonalError("the server has stopped; run `tonal serve` again")
        warming.cancel()
        server.should_exit = True
        thread.join(_SHUTDOWN)


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(TonalError):
            return _listen(USUAL_PORT)
    try:
        return socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise TonalError(f"port {port} {cause}; give another with --port, or 0 for any") from error
