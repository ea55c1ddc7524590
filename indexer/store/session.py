"""An open connection, which runs the files of queries/ by name.

A query takes its arguments as DuckDB variables, so that its file also runs as it is in DuckDB's
own shell, after `SET VARIABLE`.
"""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from indexer.store.records import Filters, Versions
from indexer.store.text import fold, folder_prefix
from indexer.system import host
from indexer.system.folders import expanded
from indexer.theory.keys import KEYS
from indexer.theory.tempo import TempoRange

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection
    from numpy.typing import NDArray


def sql_folder(name: str) -> Path:
    """schema/ or queries/: beside this file in a wheel, at the top of a checkout."""
    here = Path(__file__).parent
    return here / name if (here / name).is_dir() else here.parent.parent / name


def json_rows(rows: Iterable[Mapping[str, object]]) -> str:
    """Rows for a bulk insert. One JSON text crosses into DuckDB far faster than Python values."""
    return json.dumps(list(rows), allow_nan=False)


class Session:
    def __init__(
        self, connection: "DuckDBPyConnection", tempo_range: TempoRange | None = None
    ) -> None:
        self.connection = connection
        self._given: set[str] = set()
        self._set(tempo_range=tempo_range)

    def rows(self, query: str, **variables: object) -> list[tuple[Any, ...]]:
        """Run queries/`query`.sql, and return the rows of its last statement."""
        return self._execute(query, variables).fetchall()

    def arrays(self, query: str, **variables: object) -> "Mapping[str, NDArray[Any]]":
        """Like `rows`, with a NumPy array for each column, masked if it has nulls."""
        columns: Mapping[str, Any] = self._execute(query, variables).fetchnumpy()
        return columns

    def select(
        self, filters: Filters, *, fresh: Versions | None = None, any_descriptor: bool = False
    ) -> None:
        """Decide what the view `selection` holds for the queries that follow.

        With `fresh`, it leaves out tracks whose features cannot be compared with that version's.
        With `any_descriptor`, that one may be stale. A `playlist` must have been read into `ids`.
        """
        keys = [
            key.index
            for key in KEYS
            if filters.key in (None, key)
            and (not filters.compatible_with or key in filters.compatible_with.compatible)
        ]
        under = filters.under and host.real_path(expanded(filters.under))
        versions = fresh and [fresh.chroma, fresh.contour, fresh.sequence, fresh.descriptor]
        slowest, fastest = filters.tempo or (None, None)
        self._set(
            only_missing=filters.missing,
            only_ids=filters.ids,
            only_keys=None if len(keys) == len(KEYS) and not filters.unsure else keys,
            only_confidence=filters.min_confidence,
            only_below=filters.threshold if filters.unsure else None,
            only_slowest=slowest,
            only_fastest=fastest,
            from_playlist=bool(filters.playlist) or None,
            only_cluster=filters.cluster,
            only_under=under and folder_prefix(under),
            only_mismatched=filters.mismatched,
            only_words=fold(" ".join(filters.words)).split() or None,
            only_versions=versions and versions[: 3 if any_descriptor else 4],
        )

    def _execute(self, query: str, variables: Mapping[str, object]) -> "DuckDBPyConnection":
        self._set(**variables)
        return self.connection.execute(query_text(query))

    def _set(self, **variables: object) -> None:
        for name, value in variables.items():
            if value is None and name not in self._given:  # a variable starts as null
                continue
            self._given.add(name)
            plain = list(value) if isinstance(value, tuple) else value
            self.connection.execute(f'SET VARIABLE "{name}" = ?', [plain])


@cache
def query_text(name: str) -> str:
    return (sql_folder("queries") / f"{name}.sql").read_text(encoding="utf-8")
