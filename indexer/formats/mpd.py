"""Talking to the Music Player Daemon. It is found as `mpc` finds it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import mpd

from indexer.errors import TonalError

_USUAL_PORT = 6600
_TIMEOUT = 5  # seconds


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    """A name, the path of a socket, or @ and the name of an abstract socket."""
    port: int
    password: str | None = field(repr=False)

    @property
    def is_socket(self) -> bool:
        return self.host.startswith(("/", "@"))

    def __str__(self) -> str:
        return self.host if self.is_socket else f"{self.host}:{self.port}"


@dataclass(frozen=True, slots=True)
class Playing:
    uri: str
    """Its path within MPD's music folder."""
    elapsed: float
    """Seconds."""


class Player:
    def __init__(self, client: mpd.MPDClient) -> None:
        self._client = client

    def playing(self) -> Playing:
        """The current song, even if it is paused. Raises `TonalError` for none, or a stream."""
        uri = self._client.currentsong().get("file")
        if not uri:
            raise TonalError("MPD is not playing anything; start a song, or name a track")
        if "://" in uri:
            raise TonalError("MPD is playing a stream, which is not in the library")
        return Playing(uri, float(self._client.status().get("elapsed", 0)))

    def queued(self) -> set[str]:
        return {song["file"] for song in self._client.playlistinfo()}

    def add(self, uri: str) -> bool:
        """False if MPD has no such song."""
        try:
            self._client.addid(uri)
        except mpd.CommandError as error:
            if error.errno != mpd.FailureResponseCode.NO_EXIST:
                raise
            return False
        return True


def address() -> Address:
    """From `MPD_HOST` and `MPD_PORT`. If neither is set, the usual sockets are tried first."""
    host, port = os.environ.get("MPD_HOST", ""), os.environ.get("MPD_PORT", "")
    password = None
    if "@" in host and not host.startswith(("/", "@")):
        password, host = host.split("@", 1)
    if port and not (port.isdecimal() and 0 < int(port) < 2**16):
        raise TonalError(f"MPD_PORT is a number from 1 to 65535, not '{port}'")
    if not host and not port:
        folders = filter(None, (os.environ.get("XDG_RUNTIME_DIR"), "/run"))
        host = next(filter(os.path.exists, (f"{folder}/mpd/socket" for folder in folders)), "")
    return Address(host or "localhost", int(port or _USUAL_PORT), password)


@contextmanager
def connected() -> Iterator[Player]:
    """Whatever goes wrong with MPD meanwhile is raised as a `TonalError` of one sentence."""
    where, client = address(), mpd.MPDClient()
    client.timeout = _TIMEOUT
    try:
        client.connect(where.host, None if where.is_socket else where.port)
        if where.password:
            client.password(where.password)
        yield Player(client)
    except mpd.CommandError as error:
        raise TonalError(f"MPD at {where} {_refusal(error)}") from error
    except (mpd.MPDError, OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        advice = "start it, or set MPD_HOST and MPD_PORT"
        raise TonalError(f"no MPD answers at {where} ({cause}); {advice}") from error
    finally:
        with suppress(mpd.MPDError, OSError):
            client.disconnect()


def _refusal(error: mpd.CommandError) -> str:
    if error.errno == mpd.FailureResponseCode.PASSWORD:
        return "refuses the password in MPD_HOST"
    if error.errno == mpd.FailureResponseCode.PERMISSION:
        return "needs a password that allows this; set MPD_HOST to password@host"
    return f"refuses: {error.msg}"
