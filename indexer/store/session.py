"""An open connection, which runs the files of queries/ by name.

A query takes its arguments as DuckDB variables, so that its file also runs as it is in DuckDB's
own shell, after `SET VARIABLE`. What it returns is read by the names of the columns.
"""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from indexer.records.filters import Filters
from indexer.records.track import USUAL_ORDER, Order
from indexer.store.selection import bound_filters, listing_sql, selection_sql
from indexer.store.values import Row, json_rows, records_of, stored
from indexer.theory.tempo import TempoRange

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection
    from numpy.typing import NDArray

T = TypeVar("T")

_READS_SELECTION = re.compile(r"FROM (selection|listing)\b")
_IN_IDS = "id IN (SELECT unnest(getvariable('ids')::INTEGER[]))"


def sql_folder(name: str) -> Path:
    """schema/ or queries/: beside this file in a wheel, at the top of a checkout."""
    here = Path(__file__).parent
    return here / name if (here / name).is_dir() else here.parent.parent / name


class Session:
    def __init__(
        self, connection: "DuckDBPyConnection", tempo_range: TempoRange | None = None
    ) -> None:
        self.connection = connection
        self._given: set[str] = set()
        self._views = ""
        self._set(tempo_range=tempo_range)

    def run(self, query: str, **variables: object) -> "DuckDBPyConnection":
        """Run queries/`query`.sql. The methods below return what its last statement found."""
        self._set(**variables)
        return self.connection.execute(self.text_of(query))

    def columns(self, query: str, **variables: object) -> dict[str, Sequence[Any]]:
        result = self.run(query, **variables)
        names, rows = [name for name, *_ in result.description], result.fetchall()
        return dict(zip(names, zip(*rows, strict=True) if rows else [()] * len(names), strict=True))

    def rows(self, query: str, **variables: object) -> list[Row]:
        return _rows(self.run(query, **variables))

    def read(self, kind: type[T], query: str, **variables: object) -> list[T]:
        return records_of(kind, self.columns(query, **variables))

    def values(self, query: str, **variables: object) -> list[Any]:
        """The values of a query that has one column."""
        return [value for (value,) in self.run(query, **variables).fetchall()]

    def arrays(self, query: str, **variables: object) -> "dict[str, NDArray[Any]]":
        """A NumPy array for each column, masked if it has nulls."""
        columns: dict[str, Any] = self.run(query, **variables).fetchnumpy()
        return columns

    def select(
        self,
        filters: Filters,
        order: Order = USUAL_ORDER,
        *,
        conditions: Iterable[str] = (),
        columns: Mapping[str, str] | None = None,
    ) -> None:
        """Decide what `selection` and `listing` hold for the queries that follow.

        A `playlist` must have been read into `ids`. `conditions` are further filters, in SQL.
        """
        entries, variables = bound_filters(filters)
        self._set(only_missing=filters.missing or None, **variables)
        listing = listing_sql(order, columns, from_playlist=bool(filters.playlist))
        self._views = (
            f"WITH selection AS NOT MATERIALIZED ({selection_sql(entries, conditions)}), "
            f"listing AS NOT MATERIALIZED ({listing})\n"
        )

    def text_of(self, query: str) -> str:
        text = _file_text(query)
        return self._views + text if _READS_SELECTION.search(text) else text

    def fetch(self, table: str, ids: Iterable[int]) -> dict[int, Row]:
        """The rows of these tracks."""
        self._set(ids=[*ids])
        rows = _rows(self.connection.execute(f"FROM {table} WHERE {_IN_IDS}"))
        return {row["id"]: row for row in rows}

    def column(
        self, table: str, name: str, condition: str, ids: Sequence[int] | None
    ) -> "dict[str, NDArray[Any]]":
        """Arrays of `id` and one column, where the condition holds. No `ids` means every track."""
        self._set(ids=ids)
        where = condition if ids is None else f"{condition} AND {_IN_IDS}"
        found = self.connection.execute(f"SELECT id, {name} FROM {table} WHERE {where}")
        columns: dict[str, Any] = found.fetchnumpy()
        return columns

    def insert(self, table: str, rows: Sequence[Row]) -> None:
        """Here and in `update`, a row's keys that are not columns of the table are ignored."""
        for source, _ in self._sources(table, rows):
            self.connection.execute(f"INSERT INTO {table} BY NAME {source}")

    def update(
        self,
        table: str,
        rows: Sequence[Row],
        *,
        or_insert: bool = False,
        unchanged: Collection[str] = (),
    ) -> None:
        """By `id`, set the columns that each row has, except the `unchanged` ones."""
        otherwise = "WHEN NOT MATCHED THEN INSERT BY NAME" if or_insert else ""
        for source, names in self._sources(table, rows):
            changes = (f"{name} = new.{name}" for name in names if name not in ("id", *unchanged))
            self.connection.execute(
                f"MERGE INTO {table} USING ({source}) AS new ON {table}.id = new.id "
                f"WHEN MATCHED THEN UPDATE SET {', '.join(changes)} {otherwise}"
            )

    def _sources(self, table: str, rows: Sequence[Row]) -> Iterator[tuple[str, list[str]]]:
        """For each group of rows that have the same columns, a query of them and those names."""
        groups = defaultdict[frozenset[str], list[Row]](list)
        for row in rows:
            groups[frozenset(row)].append(row)
        described = _rows(self.connection.execute(f"DESCRIBE {table}")) if rows else []
        types = {column["column_name"]: column["column_type"] for column in described}
        for given, group in groups.items():
            names = [name for name in types if name in given]
            shape = json.dumps([{name: types[name].replace("BLOB", "VARCHAR") for name in names}])
            values = (f"from_base64({n}) AS {n}" if types[n] == "BLOB" else n for n in names)
            self._set(rows=json_rows({name: row[name] for name in names} for row in group))
            parsed = f"SELECT unnest(from_json(getvariable('rows'), '{shape}'), max_depth := 2)"
            yield f"SELECT {', '.join(values)} FROM ({parsed})", names

    def _set(self, **variables: object) -> None:
        for name, value in variables.items():
            if value is None and name not in self._given:  # a variable starts as null
                continue
            self._given.add(name)
            self.connection.execute(f'SET VARIABLE "{name}" = ?', [stored(value)])


def _rows(result: "DuckDBPyConnection") -> list[Row]:
    names = [name for name, *_ in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


@cache
def _file_text(name: str) -> str:
    return (sql_folder("queries") / f"{name}.sql").read_text(encoding="utf-8")
