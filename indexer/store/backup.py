"""The copy of a database that is kept before its schema is changed."""

import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from indexer.errors import DatabaseError
from indexer.system import host
from indexer.system.drafts import drafted


def back_up(database: Path, copy: Path) -> None:
    """Copy a database that nobody is writing, with any write-ahead log. No partial copy stays."""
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
            f"({error.strerror}), so it is unchanged; free some space, or make that folder writable"
        ) from error


def _wal(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _copy(source: BinaryIO, target: Path) -> None:
    with drafted(target, like=Path(source.name)) as draft, draft.open("wb") as file:
        shutil.copyfileobj(source, file)
