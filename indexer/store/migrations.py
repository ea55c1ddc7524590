"""The numbered files of schema/, and the views that are made after them."""

from functools import cache
from pathlib import Path

import duckdb

from indexer.store.selection import stored_views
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
    """In one transaction, so an interrupted upgrade leaves a file that the old release opens."""
    if version >= len(migrations()):  # Another process has been quicker.
        return
    connection.begin()
    for script in (*migrations()[version:], sql_folder("schema") / "views.sql"):
        connection.execute(script.read_text(encoding="utf-8"))
    connection.execute(stored_views())
    connection.execute("UPDATE housekeeping SET schema_version = ?", [len(migrations())])
    connection.commit()
