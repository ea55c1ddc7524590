"""Stopping cleanly on Ctrl-C and SIGTERM."""

import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

_INTERRUPTED = 128 + signal.SIGINT  # the exit code
_GRACE = 1.5  # seconds that a command has to clean up


@contextmanager
def exit_on_interrupt() -> Iterator[None]:
    """Ctrl-C ends the process without a traceback, even if a library turns it into an error.

    Python runs no handler during a long call into DuckDB or NumPy. A thread then ends the process,
    which is safe because every write is atomic.
    """
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # as in the background
        yield
        return
    interrupted = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def end_if_stuck() -> None:
        with reader:
            while numbers := reader.recv(1):
                if numbers[0] == signal.SIGINT and signal.getsignal(signal.SIGINT) is interrupt:
                    time.sleep(_GRACE)
                    os._exit(_INTERRUPTED)

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno())
    Thread(target=end_if_stuck, daemon=True).start()
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException:
        if interrupted:
            sys.exit(_INTERRUPTED)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(-1)
        writer.close()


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
    """Ctrl-C and SIGTERM set `stop`, and their numbers are added to the list.

    The fourth signal has its usual effect, in case the run is stuck waiting.
    """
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
