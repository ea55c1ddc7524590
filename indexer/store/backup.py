"""The copy of a database that is kept before its schema is changed."""

import os
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from indexer.errors import DatabaseError
from indexer.system import host


def back_up(database: Path, copy: Path) -> None:
    """Copy a database that nobody is writing, with any write-ahead log. It is whole or absent."""
    try:
        # Closing the database would drop DuckDB's lock on it, so it is closed last.
        with database.open("rb") as file, ExitStack() as stack:
            _wal(copy).unlink(missing_ok=True)
            if _wal(database).exists():
                _copy(stack.enter_context(_wal(database).open("rb")), _wal(copy))
            _copy(file, copy)
        host.flush_folder(copy.parent)
    except OSError as error:
        raise DatabaseError(
            f"the database {database} must be upgraded, but no copy of it can be kept in {copy} "
            f"({error.strerror}), so it is left as it is; make room there, or allow writing"
        ) from error


def _wal(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _copy(source: BinaryIO, target: Path) -> None:
    draft = target.with_name(f"{target.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):  # FAT has no permissions to keep
                shutil.copymode(source.name, draft)
            shutil.copyfileobj(source, file)
            file.flush()
            host.flush_file(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
