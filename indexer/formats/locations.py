"""A file's place as other programs write it: a path of any system, or a URI."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import TypeVar
from urllib.parse import unquote

_FILE_URI = re.compile(r"file:(?://(?P<host>[^/\\]*))?(?P<path>.*)", re.IGNORECASE | re.DOTALL)
_SHARE_URI = re.compile(r"(?:smb|cifs|nfs|afp)://(?:[^/@]*@)?(.+)", re.IGNORECASE | re.DOTALL)
_ABSOLUTE = re.compile(r"[a-z][a-z0-9+.-]*:|[/\\]", re.IGNORECASE)
_OTHER_URI = re.compile(r"[a-z][a-z0-9+.-]+://|(spotify|soundcloud|tidal):", re.IGNORECASE)
_DRIVE = re.compile(r"/?([A-Za-z])[:|](?=[/\\]|$)")
_MOUNT = re.compile(r"/(Volumes|mnt|(run/)?media/[^/]+)/[^/]+(?=/)")

P = TypeVar("P", bound=PurePath)


def paths_of(location: str, *, is_uri: bool = False) -> list[str]:
    """The paths that `location` may stand for, the likeliest first. A stream has none.

    A path may have percent escapes, as VLC's do, and with `is_uri` it probably has. A URL parser
    would cut a name at a # or a ?, which Rekordbox and others leave as they are.
    """
    if found := _FILE_URI.fullmatch(location):
        host, path = found["host"] or "", found["path"]
        if not path:  # as in file://localhostsoundcloud:tracks:1
            return []
        if _DRIVE.fullmatch(host):
            path = host + path
        elif host.lower() not in ("", "localhost"):
            path = f"//{host}{path}"
        location, is_uri = _DRIVE.sub(r"\1:", path, 1) if _DRIVE.match(path) else path, True
    elif found := _SHARE_URI.fullmatch(location):
        location, is_uri = f"//{found[1]}", True
    elif _OTHER_URI.match(location):
        return []
    escaped = [unquote(location, errors="surrogateescape"), unquote(location, "cp1252")]
    return [*dict.fromkeys([*escaped, location] if is_uri else [location, *escaped])]


def drive_of(path: P) -> P:
    """The root of the drive that holds a file. The path alone decides, so it may be unplugged.

    It is a Windows drive or share, /Volumes/NAME, [/run]/media/USER/NAME or /mnt/NAME, or else /.
    """
    found = _MOUNT.match(path.as_posix())
    return type(path)(found[0] if found else path.anchor)


def resolved(location: str, bases: Sequence[str]) -> str:
    """Resolve a URI against the xml:base attributes of its elements, given outermost first."""
    for base in reversed(bases):
        if not _ABSOLUTE.match(location):
            location = base[: base.rfind("/") + 1] + location
    return location
