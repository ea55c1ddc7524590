"""What the library logs as warnings, collected for the page."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from indexer.text import printable

_MOST = 30
_LONGEST = 500

_lines: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (lines := _lines.get()) is not None and len(lines) < _MOST:
            lines.append(printable(record.getMessage())[:_LONGEST])


_COLLECTOR = _Collector(logging.WARNING)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collects this thread's warnings only, not those of other requests or of the daemon."""
    logging.getLogger("indexer").addHandler(_COLLECTOR)  # which adds it only once
    lines: list[str] = []
    token = _lines.set(lines)
    try:
        yield lines
    finally:
        _lines.reset(token)
