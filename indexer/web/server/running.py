"""Starting the server on the loopback address, and stopping it."""

import errno
import logging
import secrets
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from threading import Event, Thread, Timer

import uvicorn

from indexer.errors import TonalError
from indexer.library.settings import Settings
from indexer.library.tagging.background import BackgroundRun
from indexer.store.database import Database
from indexer.web.server.app import application
from indexer.web.server.audio import Audio
from indexer.web.server.browsing import Browsing
from indexer.web.server.finding import Finding
from indexer.web.server.guards import Guarded
from indexer.web.server.sets import Sets
from indexer.web.server.tagging import Tagging

USUAL_PORT = 8440  # one port from day to day, since the browser keeps a set under it
_MOST_CONNECTIONS = 64  # a browser opens six
_WARM_UP_AFTER = 2  # seconds, in which the page loads


def serve(
    database: Database,
    settings: Settings,
    port: int | None,
    announce: Callable[[str], None],
    stop: Event,
) -> None:
    """Until `stop` is set. `announce` gets the address, which answers from then on.

    Without a `port` it takes the usual one, or a free one if that is taken.
    """
    audio, run = Audio(database), BackgroundRun(database, settings)
    browsing, finding = Browsing(database, settings, audio), Finding(database, settings)
    parts = (audio, browsing, finding, Sets(database, settings), Tagging(database, settings, run))
    app, token = (
        application([each for part in parts for each in part.routes()]),
        secrets.token_urlsafe(24),
    )
    with _listen(port) as listener, closing(run):
        browsing.library.get()  # a database that cannot be read is told of here, not in the page
        port = listener.getsockname()[1]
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
        # Its thread ends with the process: nothing that a request does needs to be finished, but
        # for a write to the database, which is all or nothing.
        thread = Thread(target=uvicorn.Server(config).run, args=([listener],), daemon=True)
        thread.start()
        announce(f"http://127.0.0.1:{port}/{token}/")
        warming = Timer(_WARM_UP_AFTER, finding.warm_up)
        warming.daemon = True
        warming.start()
        while not stop.is_set():
            thread.join(0.1)
            if not thread.is_alive():
                raise TonalError("the server has stopped; run `tonal serve` again")


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(TonalError):
            return _listen(USUAL_PORT)
    try:
        return socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise TonalError(f"port {port} {cause}; give another with --port, or 0 for any") from error
