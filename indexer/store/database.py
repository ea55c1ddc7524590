"""Short connections to the DuckDB file, taken in turn.

DuckDB lets one process write or several read, and refuses the next at once. So we never stay
connected while working, and a process that is refused keeps trying while it holds a turnstile
lock. Whoever has just left must pass that turnstile to come back, so nobody is starved.
"""

import logging
import os
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path

import duckdb

from indexer.errors import DatabaseBusyError, DatabaseError
from indexer.store import diagnosis
from indexer.store.backup import back_up
from indexer.store.locks import lock_file
from indexer.store.migrations import migrate, migrations, schema_version
from indexer.store.session import Session
from indexer.system.folders import data_folder, expanded
from indexer.text import utf8_name
from indexer.theory.tempo import TempoRange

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

# DuckDB's lock keeps out other processes, but not other threads of this one.
_thread_locks: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)
# For the last write that changed no track: the file mark after it (None while it is running), and
# the change mark before it.
_unchanged: dict[Path, tuple[str | None, str]] = {}


def default_path() -> Path:
    """`$TONAL_DB`, or else a file in the user's data folder."""
    if chosen := os.environ.get("TONAL_DB"):
        return Path(chosen)
    if folder := data_folder():
        return folder / "library.duckdb"
    raise DatabaseError(
        "you have no home folder to keep the database in; name a file with --db or TONAL_DB"
    )


class Database:
    """The index. Holds nothing open between sessions, which must not be nested."""

    def __init__(
        self,
        path: Path,
        keep_waiting: Callable[[float], bool] = lambda waited: waited < TIMEOUT,
        *,
        tempo_range: TempoRange | None = None,
    ) -> None:
        """Its views fold the detected tempos into `tempo_range`."""
        self.path = Path(os.path.realpath(expanded(path)))
        self._keep_waiting, self.tempo_range = keep_waiting, tempo_range
        self._this_thread = threading.local()  # has the engine of `many_reads`

    def waiting_until(self, stop: threading.Event) -> "Database":
        """The same database, for long work: it waits for another program until `stop` is set."""
        return Database(
            self.path,
            lambda waited: waited < _LONGEST_SESSION or not stop.is_set(),
            tempo_range=self.tempo_range,
        )

    def beside(self, suffix: str) -> Path:
        """A file that belongs with this database."""
        return self.path.with_name(f"{self.path.name}.{suffix}")

    def exists(self) -> bool:
        """An empty file, as from `mktemp`, does not count. If it was once in use, it is damaged."""
        try:
            return self.path.stat().st_size > 0 or self.path.is_dir() or self._was_used()
        except (FileNotFoundError, NotADirectoryError):
            return False
        except OSError as error:
            raise diagnosis.explain(self.path, error) from error

    def change_mark(self) -> str:
        """As `file_mark`, but this process's writes that change no track leave it as it is."""
        now = self.file_mark()
        after, before = _unchanged.get(self.path, (now, now))
        return before if after in (None, now) else now

    def file_mark(self) -> str:
        """A text that changes with every write, found without opening the database."""
        stats = []
        for path in (self.path, self.beside("wal")):
            with suppress(OSError):
                stats.append(f"{(status := path.stat()).st_mtime_ns}:{status.st_size}")
        return " ".join(stats)

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A read-only session. A database that does not exist reads as empty, and is not made."""
        exists, engine = self.exists(), getattr(self._this_thread, "engine", None)
        with self._connection(engine if exists else None) as connection:
            if exists:
                self._open(connection, "READ_ONLY")
            else:
                migrate(connection, 0)
            yield Session(connection, self.tempo_range)

    @contextmanager
    def many_reads(self, *, keep: bool = False) -> Iterator[None]:
        """Start DuckDB once for this thread's calls of `read`, which saves most of their cost.

        The file is still closed between them. None of them may change DuckDB's settings.
        With `keep`, DuckDB stays running for the next such call, and keeps the memory that it took.
        """
        engine = nullcontext(self._kept_engine) if keep else closing(duckdb.connect(config=_CONFIG))
        with engine as self._this_thread.engine:
            try:
                yield
            finally:
                self._this_thread.engine = None

    @cached_property
    def _kept_engine(self) -> duckdb.DuckDBPyConnection:
        return duckdb.connect(config=_CONFIG)

    @contextmanager
    def write(self, *, of_tracks: bool = True) -> Iterator[Session]:
        """A session that is one transaction: all of it is stored, or none.

        With `of_tracks` false, `change_mark` stays the same, so caches of the tracks stay valid.
        """
        diagnosis.require_usable_name(self.path, writing=True)
        with self._connection() as connection, ExitStack() as stack:
            if not self.exists():
                self._create(connection)
            self._open(connection, _ROW_GROUPS)
            if not of_tracks:
                stack.enter_context(self._keeping_change_mark(connection))
            connection.begin()
            yield Session(connection, self.tempo_range)
            connection.commit()

    @contextmanager
    def _connection(
        self, engine: duckdb.DuckDBPyConnection | None = None
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            with _thread_locks[self.path], ExitStack() as stack:
                if engine:
                    stack.callback(engine.execute, "DETACH DATABASE IF EXISTS library")
                connection = engine.cursor() if engine else duckdb.connect(config=_CONFIG)
                stack.callback(connection.close)
                stack.callback(connection.interrupt)  # or closing would wait for a cut-off query
                connection.execute("SET enable_progress_bar = false")
                yield connection
        except RuntimeError as error:
            if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
                raise KeyboardInterrupt from None  # DuckDB calls it "Query interrupted"
            raise
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IntegrityError):
            raise  # a fault of ours, not of the file
        except duckdb.Error as error:
            raise diagnosis.explain(self.path, error) from error

    @contextmanager
    def _keeping_change_mark(self, connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
        _unchanged[self.path] = None, (before := self.change_mark())
        try:
            yield
            connection.execute("CHECKPOINT library")  # now, while no other process can write
        finally:
            _unchanged[self.path] = self.file_mark(), before

    def _was_used(self) -> bool:
        return self.beside("turn").exists()

    def _create(self, connection: duckdb.DuckDBPyConnection) -> None:
        """Build it under another name, so that a kill never leaves half a database."""
        draft = self.beside("new")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):
                if not self.path.stat().st_size:  # or it would now count as used, and damaged
                    self.path.unlink()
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
            raise diagnosis.explain(self.path, error) from error

    def _open(self, connection: duckdb.DuckDBPyConnection, options: str) -> None:
        if self._attach(connection, options) < len(migrations()):
            _detach(connection)
            self._upgrade(connection)
            self._attach(connection, options)

    def _upgrade(self, connection: duckdb.DuckDBPyConnection) -> None:
        diagnosis.require_usable_name(self.path, writing=True)
        version = self._attach(connection, "READ_ONLY")  # which keeps writers out while we copy
        if version < len(migrations()):
            back_up(self.path, copy := self.beside(f"schema-{version}"))
            log.warning("upgrading the database; a copy of the old one is kept in %s", copy)
        _detach(connection)
        migrate(connection, self._attach(connection, _ROW_GROUPS))
        _detach(connection)

    def _attach(self, connection: duckdb.DuckDBPyConnection, options: str) -> int:
        """Wait for our turn, open the file, and return its schema version."""
        diagnosis.require_usable_name(self.path, writing=False)
        if self.path.is_file() and not self.path.stat().st_size:
            raise diagnosis.damaged(self.path, "it has been cut to zero bytes")
        if not self._was_used():  # a mistyped --db must leave no lock file beside a song
            diagnosis.require_duckdb_header(self.path)
        started, warned = time.monotonic(), False
        with ExitStack() as stack:
            with suppress(OSError):  # in a read-only folder there is no writer to be fair to
                turnstile = stack.enter_context(lock_file(self.beside("turn")))
                while not turnstile.try_lock() and time.monotonic() - started < _LONGEST_SESSION:
                    time.sleep(_RETRY)
            while holder := _holder_if_refused(connection, self.path, options):
                waited = time.monotonic() - started
                # A notebook's own connection would keep even a scan waiting for ever.
                is_own = holder == diagnosis.THIS_PROGRAM and waited > _LONGEST_SESSION
                if is_own or not self._keep_waiting(waited):
                    raise DatabaseBusyError(
                        f"the database {self.path} is held by {holder}; close it and try again"
                    )
                if waited > _WARN_AFTER and not warned:
                    log.warning("waiting for the database, which is held by %s", holder)
                    warned = True
                    stack.close()  # readers may still get in beside a program that only reads
                time.sleep(_SLOW_RETRY if warned else _RETRY)
        version = schema_version(connection)
        if version is None:
            raise DatabaseError(f"{self.path} is not a tonal database; name another with --db")
        if version > len(migrations()):
            raise DatabaseError(
                f"the database {self.path} is from a newer tonal (schema {version}; this one knows "
                f"{len(migrations())}); upgrade tonal, or name another database with --db"
            )
        return version


def _use(connection: duckdb.DuckDBPyConnection, path: Path, options: str) -> None:
    # DuckDB passes a name to the system as UTF-8, whatever the locale.
    literal = utf8_name(path).replace("'", "''")
    connection.execute(f"ATTACH '{literal}' AS library (TYPE duckdb, {options}); USE library")


def _detach(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute("USE memory; DETACH library")


def _holder_if_refused(
    connection: duckdb.DuckDBPyConnection, path: Path, options: str, tries: int = 3
) -> str:
    try:
        _use(connection, path, options)
    except duckdb.Error as error:
        if holder := diagnosis.holder_of(path, error):
            return holder
        if tries > 1 and diagnosis.CANNOT_OPEN in str(error):  # the holder may have just let go
            return _holder_if_refused(connection, path, options, tries - 1)
        raise
    return ""
