"""The user's own SQL, and exports of the view `tracks`."""

import os
import re
from pathlib import Path

import duckdb

from indexer.errors import TonalError
from indexer.records.results import Result
from indexer.store.session import Session
from indexer.text import utf8_name

_STATEMENT_END = re.compile(r";[\s;]*(--[^\n']*)?\s*$")


def run_select(session: Session, sql: str) -> Result:
    """Run one statement that only reads the database, and no other file."""
    connection = session.connection
    try:
        kinds = [statement.type.name for statement in connection.extract_statements(sql)]
        if kinds == ["MULTI"]:
            # DuckDB makes several steps of a PIVOT, and of some writes. Only a query can be nested.
            sql = f"FROM (\n{_STATEMENT_END.sub('', sql)}\n)"
        elif kinds not in (["SELECT"], ["EXPLAIN"]):
            raise TonalError("sql is read-only and takes one query; start it with SELECT")
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        return _result(connection.execute(sql))
    except (duckdb.IOException, duckdb.SerializationException):
        raise  # the fault is the file's, not the query's
    except (duckdb.Error, UnicodeError, TypeError) as error:
        cause = " ".join(str(error).split("\n\nLINE")[0].split())
        raise TonalError(f'{cause}; `tonal sql "DESCRIBE tracks"` lists the columns') from error


class SelectedTracks:
    """The view `tracks`, for the session's `selection`."""

    def __init__(self, session: Session) -> None:
        self._connection, self._query = session.connection, session.text_of("export_tracks")

    def result(self) -> Result:
        """Without the long sequences, which no spreadsheet cell would hold."""
        tracks = self._connection.sql(self._query)
        short = tracks.project("* EXCLUDE (contour, tonal_sequence, chords)")
        return Result(tuple(short.columns), short.fetchall())

    def write_parquet(self, path: Path) -> None:
        """Write every column. Raises `OSError`, as `open` does."""
        try:
            tracks = self._connection.sql(self._query)
            tracks.write_parquet(
                utf8_name(path), compression="zstd", row_group_size=8192, use_tmp_file=False
            )
        except duckdb.IOException as error:
            if utf8_name(path.name) not in str(error):
                raise  # the fault is the database's
            if number := re.search(r'"errno":"(\d+)"', str(error)):
                raise OSError(int(number[1]), os.strerror(int(number[1]))) from error
            raise OSError(None, str(error).rpartition(": ")[2]) from error


def _result(connection: duckdb.DuckDBPyConnection) -> Result:
    return Result(tuple(column[0] for column in connection.description), connection.fetchall())
