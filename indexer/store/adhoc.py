"""The user's own SQL, and exports of the view `tracks`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from indexer.errors import FileError, TonalError
from indexer.store.session import Session, query_text


@dataclass(frozen=True, slots=True)
class Result:
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


def run_select(session: Session, sql: str) -> Result:
    """Run one statement that only reads the database, and no other file."""
    connection = session.connection
    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1 or statements[0].type.name not in ("SELECT", "EXPLAIN"):
            raise TonalError("sql is read-only and takes one query; start it with SELECT")
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        return _result(connection.execute(statements[0]))
    except (duckdb.Error, UnicodeError, TypeError) as error:
        cause = " ".join(str(error).split("\n\nLINE")[0].split())
        raise TonalError(f'{cause}; `tonal sql "DESCRIBE tracks"` lists the columns') from error


def exported_tracks(session: Session) -> Result:
    """The session's selection, less the long sequences, which no spreadsheet cell would hold."""
    tracks = session.connection.sql(query_text("export_tracks"))
    short = tracks.project("* EXCLUDE (contour, tonal_sequence)")
    return Result(tuple(short.columns), short.fetchall())


def write_parquet(session: Session, path: Path) -> None:
    """The session's selection, with every column."""
    try:
        tracks = session.connection.sql(query_text("export_tracks"))
        tracks.write_parquet(str(path), compression="zstd", row_group_size=8192)
    except duckdb.IOException as error:
        raise FileError(path, f"cannot be written ({error}); check its folder") from error


def _result(connection: duckdb.DuckDBPyConnection) -> Result:
    return Result(tuple(column[0] for column in connection.description), connection.fetchall())
