"""What the library logs, as lines on standard error."""

import logging
import threading
import warnings
from contextlib import suppress

from indexer.cli.views.terminal import tell


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # the daemon goes on if its terminal closes or the disk fills
            tell(self.format(record))


def log_stray_errors() -> None:
    """For the daemon: log each Python warning, or error in a thread, as a single line."""
    log = logging.getLogger("indexer")
    warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
    threading.excepthook = lambda died: log.error("a thread failed: %r", died.exc_value)


def show_log(level: int, *, timestamps: bool = False) -> None:
    logging.basicConfig(
        format="%(asctime)s %(message)s" if timestamps else "%(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
        handlers=[_Lines()],
        force=True,
    )
    logging.getLogger("indexer").setLevel(level)
