"""Notices that the settings have changed."""

import logging
import time
from collections.abc import Callable

from indexer.errors import TonalError
from indexer.library.settings import Settings

log = logging.getLogger(__name__)

_EVERY = 2  # seconds


class SettingsFollower:
    """`read` gives the settings as they are now. Without it they never change."""

    def __init__(self, settings: Settings, read: Callable[[], Settings] | None) -> None:
        self.settings = settings
        """The last valid settings."""
        self._read, self._next_look = read, 0.0
        self._last: Settings | str = settings
        self._handled: Settings | str = settings

    def has_changed(self) -> bool:
        """A change counts once it has been read twice, since an editor may be halfway through."""
        if not self._read or time.monotonic() < self._next_look:
            return False
        self._next_look, before = time.monotonic() + _EVERY, self._last
        try:
            self._last = self._read()
        except TonalError as error:
            self._last = str(error)
        if self._last != before or self._last == self._handled:
            return False
        self._handled = self._last
        if isinstance(self._last, str):
            log.error("%s; keeping the previous settings", self._last)
            return False
        log.info("reloaded the settings")
        old, self.settings = self.settings, self._last
        return old != self.settings
