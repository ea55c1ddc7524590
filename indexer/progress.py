"""How long work tells of its progress."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Told from time to time how many things are done, and of how many."""


def no_progress(done: int, total: int) -> None:
    """For callers with nobody to tell."""
