"""A file's place as other programs write it: a path of any system, or a URI."""

import re
from urllib.parse import unquote

_FILE_URI = re.compile(r"file:(?://(?P<host>[^/\\]*))?(?P<path>.*)", re.IGNORECASE | re.DOTALL)
_OTHER_URI = re.compile(r"[a-z][a-z0-9+.-]+://|(spotify|soundcloud|tidal):", re.IGNORECASE)
_DRIVE = re.compile(r"/?([A-Za-z])[:|](?=[/\\]|$)")


def paths_of(location: str, *, is_uri: bool = False) -> list[str]:
    """The paths that `location` may stand for, the likeliest first. A stream has none.

    With `is_uri`, a relative one has percent escapes too. A URL parser would cut a name at a #
    or a ?, which Rekordbox and others leave as they are.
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
    elif _OTHER_URI.match(location):
        return []
    if not is_uri:
        return [location]
    escaped = [unquote(location, errors="surrogateescape"), unquote(location, "cp1252")]
    return [*dict.fromkeys([*escaped, location])]
