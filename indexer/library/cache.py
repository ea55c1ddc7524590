"""What is slow to read, kept for as long as the database stays as it is."""

from collections.abc import Callable
from threading import Lock
from typing import Generic, TypeVar

T = TypeVar("T")


class Cached(Generic[T]):
    """Threads that ask at once share one reading."""

    def __init__(self, read: Callable[[], T], change_mark: Callable[[], object]) -> None:
        self._read, self._change_mark, self._lock = read, change_mark, Lock()
        self._held: tuple[object, T] | None = None

    def get(self) -> T:
        with self._lock:
            change_mark = self._change_mark()
            if self._held is None or self._held[0] != change_mark:
                self._held = None  # so that the old and the new are not in memory together
                self._held = change_mark, self._read()
            return self._held[1]

    def drop(self) -> None:
        with self._lock:
            self._held = None
