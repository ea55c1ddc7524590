"""The callback through which long-running work reports its progress."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called from time to time with the number of items done, and their total."""


def no_progress(done: int, total: int) -> None:
    """The default, for callers that show no progress."""
