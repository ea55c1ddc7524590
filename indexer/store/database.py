"""Short connections to the DuckDB file, taken in turn.

DuckDB lets one process write or several read, and refuses the next at once. So we never stay
connected while working, and a process that is refused keeps trying while it holds a turnstile
lock. Whoever has just left must pass that turnstile to come back, so nobody is starved.
"""

import logging
import os
import re
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import duckdb

from indexer.errors import DatabaseBusyError, DatabaseError
from indexer.store.locks import lock_file
from indexer.store.migrations import migrate, migrations, schema_version
from indexer.store.session import Session

log = logging.getLogger(__name__)

TIMEOUT = 8.0  # seconds that a command waits for another program to let go
_RETRY = 0.01
_LONGEST_SESSION = 0.75  # seconds; past it, the process ahead is blocked by another program
_SLOW_RETRY = 0.2
_WARN_AFTER = 2.0

# Pinned, so that the file opens in DuckDB 1.4 and later whichever release made it. Small blocks
# and row groups bound what one small write costs in time and space.
_STORAGE = "STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384"
_ROW_GROUPS = "ROW_GROUP_SIZE 2048"
_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
    # Left on, every checkpoint would merge the newest chroma into its neighbours by rewriting them.
    "max_vacuum_tasks": 0,
}
# How DuckDB words a refused lock on POSIX and on Windows.
_REFUSED = re.compile(r"Could not set lock|already open in|used by another process")
_HOLDER = re.compile(r"(?:held|open) in\s+(.*?\(PID \d+\))", re.DOTALL)

# DuckDB's lock keeps out other processes, but not other threads of this one.
_thread_locks: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)


def default_path() -> Path:
    """`$TONAL_DB`, or else a file in the user's data folder."""
    if chosen := os.environ.get("TONAL_DB"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("tonal", appauthor=False) / "library.duckdb"


class Database:
    """The index. Holds nothing open between sessions, which must not be nested."""

    def __init__(
        self, path: Path, keep_waiting: Callable[[float], bool] = lambda waited: waited < TIMEOUT
    ) -> None:
        self.path = Path(os.path.realpath(path.expanduser()))
        self._keep_waiting = keep_waiting

    def waiting_until(self, stop: threading.Event) -> "Database":
        """The same database, for long work: it waits for another program until `stop` is set."""
        return Database(self.path, lambda waited: waited < _LONGEST_SESSION or not stop.is_set())

    def beside(self, suffix: str) -> Path:
        """A file that belongs with this database."""
        return self.path.with_name(f"{self.path.name}.{suffix}")

    def exists(self) -> bool:
        return self.path.exists() and (self.path.is_dir() or self.path.stat().st_size > 0)

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A read-only session. A database that does not exist reads as empty, and is not made."""
        with self._connection() as connection:
            if not self.exists():
                migrate(connection, 0)
            elif self._attach(connection, "READ_ONLY") < len(migrations()):
                _detach(connection)
                migrate(connection, self._attach(connection, _ROW_GROUPS))
                _detach(connection)
                self._attach(connection, "READ_ONLY")
            yield Session(connection)

    @contextmanager
    def write(self) -> Iterator[Session]:
        """A session that is one transaction: all of it is stored, or none."""
        with self._connection() as connection:
            if not self.exists():
                self._create(connection)
            migrate(connection, self._attach(connection, _ROW_GROUPS))
            connection.begin()
            yield Session(connection)
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            with _thread_locks[self.path], closing(duckdb.connect(config=_CONFIG)) as connection:
                connection.execute("SET enable_progress_bar = false")
                yield connection
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IntegrityError):
            raise  # a fault of ours, not of the file
        except duckdb.Error as error:
            raise self._explain(error) from error

    def _create(self, connection: duckdb.DuckDBPyConnection) -> None:
        """Build it under another name, so that a kill never leaves half a database."""
        draft = self.beside("new")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with lock_file(self.beside("turn")) as turnstile:
                while not turnstile.try_lock():
                    time.sleep(_RETRY)
                if self.exists():
                    return
                for leftover in (draft, self.beside("new.wal"), self.beside("wal")):
                    leftover.unlink(missing_ok=True)
                _use(connection, draft, _STORAGE)
                migrate(connection, 0)
                connection.execute("CHECKPOINT library")
                _detach(connection)
                draft.replace(self.path)
        except OSError as error:
            raise self._explain(error) from error

    def _attach(self, connection: duckdb.DuckDBPyConnection, options: str) -> int:
        """Wait for our turn, open the file, and return its schema version."""
        if not self.beside("turn").exists() and not _may_be_duckdb(self.path):
            raise DatabaseError(
                f"{self.path} is damaged, or is not a database; it is left as it is: name another "
                "with --db, or move it aside and run `tonal scan` to build a new one"
            )
        started, noticed = time.monotonic(), False
        with ExitStack() as stack:
            with suppress(OSError):  # in a read-only folder there is no writer to be fair to
                turnstile = stack.enter_context(lock_file(self.beside("turn")))
                while not turnstile.try_lock() and time.monotonic() - started < _LONGEST_SESSION:
                    time.sleep(_RETRY)
            while holder := _holder_if_refused(connection, self.path, options):
                waited = time.monotonic() - started
                if not self._keep_waiting(waited):
                    raise DatabaseBusyError(
                        f"the database {self.path} is held by {holder}; close it and try again"
                    )
                if waited > _WARN_AFTER and not noticed:
                    log.warning("waiting for the database, which is held by %s", holder)
                    noticed = True
                    stack.close()  # readers may still get in beside a program that only reads
                time.sleep(_SLOW_RETRY if noticed else _RETRY)
        version = schema_version(connection)
        if version is None:
            raise DatabaseError(f"{self.path} is not a tonal database; name another with --db")
        if version > len(migrations()):
            raise DatabaseError(
                f"the database {self.path} is from a newer tonal (schema {version}; this one knows "
                f"{len(migrations())}); upgrade tonal, or name another database with --db"
            )
        return version

    def _explain(self, error: Exception) -> DatabaseError:
        cause = str(error).splitlines()[0]
        if re.search(r"No space left|not enough space|quota|File too large", cause, re.IGNORECASE):
            advice = "cannot grow, because the disk is full; free some space and run this again"
        elif re.search(r"version number|newer version|storage version", cause):
            advice = "is from a newer DuckDB; upgrade tonal and the duckdb package"
        elif isinstance(error, duckdb.OutOfMemoryException):
            advice = "needs more memory than is free; close other programs and try again"
        elif isinstance(error, OSError) or re.search(r"Permission|Read-only|a directory", cause):
            advice = f"cannot be opened ({cause}); check the path and its rights, or use --db"
        else:
            advice = (
                f"is damaged, or is not a database ({cause}); it is left as it is: restore it "
                "from a backup, or move it aside and run `tonal scan` to build a new one"
            )
        return DatabaseError(f"the database {self.path} {advice}")


def _may_be_duckdb(path: Path) -> bool:
    """A look at the file's mark, so that a mistyped --db leaves no lock file beside a song."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"
    return not path.is_dir()


def _use(connection: duckdb.DuckDBPyConnection, path: Path, options: str) -> None:
    literal = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{literal}' AS library (TYPE duckdb, {options}); USE library")


def _detach(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute("USE memory; DETACH library")


def _holder_if_refused(connection: duckdb.DuckDBPyConnection, path: Path, options: str) -> str:
    try:
        _use(connection, path, options)
    except duckdb.IOException as error:
        if not _REFUSED.search(str(error)):
            raise
        return found[1] if (found := _HOLDER.search(str(error))) else "another program"
    return ""
