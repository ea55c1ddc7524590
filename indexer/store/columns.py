"""Reading many tracks as arrays."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.selection import field_sql
from indexer.store.session import Session
from indexer.store.values import field_types
from indexer.theory.keys import Key

_BLANKS = {str: "''", Key: "-1", bool: "false"}


def load_columns(
    session: Session, filters: Filters, names: Iterable[str], others: Mapping[str, str]
) -> dict[str, NDArray[Any]]:
    """Read fields or other columns of `catalogue`, several times faster than whole `Track`s.

    Where a track lacks a field, a text is empty, a key's index is -1, and any other number is 0.
    `summary` has the chroma summaries, shape (n, 12). `others` are further columns, in SQL.
    """
    types, columns = field_types(Track), {name: name for name in names}
    for name in columns.keys() & types.keys():
        if types[name] is not Path:
            columns[name] = f"coalesce({field_sql(name)}, {_BLANKS.get(types[name], 0)})"
    # Twelve plain columns reach NumPy much faster than one column of arrays.
    shares = {f"share_{note}": f"chroma_summary[{note + 1}]" for note in range(12)}
    session.select(filters, columns={**columns, **others, **shares})
    arrays = session.arrays("list_tracks")
    arrays["summary"] = np.column_stack([arrays.pop(share) for share in shares])
    return arrays
