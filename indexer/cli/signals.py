"""Long work stops in good order when it is asked to."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event


@contextmanager
def stop_on_signal() -> Iterator[Event]:
    """An event that Ctrl-C or SIGTERM sets. A second signal ends the process at once.

    The main thread must not `wait` for it: a signal that came while `wait` held the event's lock
    would wait for that lock for ever. It can ask `is_set`, which takes none.
    """
    stop = Event()

    def handle(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    before = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def stop_between_files(stop: Event) -> Iterator[list[int]]:
    """Ctrl-C and SIGTERM set `stop`, and go into the list. The fourth acts as usual, in case the
    run is stuck waiting."""
    received: list[int] = []

    def restore() -> None:
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def receive(number: int, _frame: object) -> None:
        received.append(number)
        stop.set()
        if len(received) == 3:
            restore()

    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM)}
    for number in (number for number, handler in handlers.items() if handler != signal.SIG_IGN):
        signal.signal(number, receive)
    try:
        yield received
    finally:
        restore()
