"""Why a database cannot be used. It is called damaged only on evidence of damage."""

import re
from contextlib import suppress
from pathlib import Path

import duckdb

from indexer.errors import DatabaseError
from indexer.system import host
from indexer.text import utf8_name

THIS_PROGRAM = "another connection of this same program"

# How DuckDB words each case.
_LOCKED = re.compile(r"Could not set lock|already open in|used by another process")
_HOLDER = re.compile(r"(?:held|open) in\s+(.*?\(PID \d+\))", re.DOTALL)
_FULL = re.compile(r"No space left|not enough space|quota|File too large", re.IGNORECASE)
_NEWER = re.compile(r"version number|newer version|storage version")
_DAMAGED = re.compile(
    r"corrupt|checksum|not a valid DuckDB|read enough bytes|end of (the )?file|serializ"
    r"|replaying WAL",
    re.IGNORECASE,
)
CANNOT_OPEN = "Cannot open file"  # the rest of that message is in Windows's own language


def holder_of(path: Path, error: duckdb.Error) -> str | None:
    """Who holds the database, if that is why it could not be opened."""
    text = str(error)
    if "Unique file handle conflict" in text:
        return THIS_PROGRAM
    if _LOCKED.search(text):
        return found[1] if (found := _HOLDER.search(text)) else "another program"
    with suppress(OSError):
        if CANNOT_OPEN in text and host.is_held_open(path):
            return "another program"
    return None


def explain(path: Path, error: Exception) -> DatabaseError:
    cause = str(error).partition("\n")[0]
    words = cause.replace(str(path.parent), "").replace(path.name, "")  # a name may hold any word
    if _FULL.search(words):
        advice = "cannot grow, because the disk is full; free some space and run this again"
    elif _NEWER.search(words):
        advice = "is from a newer DuckDB; upgrade tonal and the duckdb package"
    elif isinstance(error, duckdb.OutOfMemoryException):
        advice = "needs more memory than is free; close other programs and try again"
    elif _DAMAGED.search(words):
        return damaged(path, cause)
    else:
        advice = f"cannot be used ({cause}); check its drive, path and permissions, or use --db"
    return DatabaseError(f"the database {path} {advice}")


def damaged(path: Path, cause: str) -> DatabaseError:
    return DatabaseError(
        f"the database {path} is damaged, or is not a database ({cause}); it is left as it is: "
        "restore it from a backup, name another with --db, or move it aside and run `tonal scan` "
        "to build a new one"
    )


def require_duckdb_header(path: Path) -> None:
    """Closing a file drops this process's locks on it, so call this only on an unknown one."""
    try:
        with path.open("rb") as file:
            header = file.read(12)
    except OSError as error:
        raise explain(path, error) from error
    if header[8:] != b"DUCK":
        raise damaged(path, "it has no DuckDB header")


def require_usable_name(path: Path, *, writing: bool) -> None:
    if re.search("[\udc80-\udcff]", utf8_name(path)):
        problem = "a name in its path is not UTF-8"
    elif writing and "?" in str(path.parent):  # DuckDB takes the rest for the query of a URL
        problem = "a folder in its path has a ? in its name"
    else:
        return
    raise DatabaseError(
        f"DuckDB cannot keep a database at {path}, because {problem}; rename that, or use --db"
    )
