"""The numbered files of schema/, each applied in a transaction of its own."""

from functools import cache
from pathlib import Path

import duckdb

from indexer.store.session import sql_folder


@cache
def migrations() -> tuple[Path, ...]:
    """In order. A database's schema version is the number of these that it has had."""
    return tuple(sorted(sql_folder("schema").glob("[0-9]*.sql")))


def schema_version(connection: duckdb.DuckDBPyConnection) -> int | None:
    """None if the database is not one of ours."""
    try:
        ((version,),) = connection.execute("SELECT schema_version FROM housekeeping").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        return None
    return int(version)


def migrate(connection: duckdb.DuckDBPyConnection, version: int) -> None:
    for number, script in enumerate(migrations()[version:], start=version + 1):
        connection.begin()
        connection.execute(script.read_text(encoding="utf-8"))
        connection.execute("UPDATE housekeeping SET schema_version = ?", [number])
        connection.commit()
