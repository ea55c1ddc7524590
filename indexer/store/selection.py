"""The two views that are written from the declarations of the filters and the fields.

`selection` has the tracks that pass the filters, and `listing` their fields in order. The database
holds both for other programs. Our own queries bring theirs along, so no change needs a migration.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from indexer.records.filters import FILTERS, Filter, Filters, given_filters
from indexer.records.track import FIELDS, USUAL_ORDER, Order

_MOST_TRACKS = 2**31  # ids are 32-bit
_PLACE_IN_PLAYLIST = "list_position(getvariable('only_ids')::INTEGER[], id)"


def selection_sql(filters: Iterable[Filter], conditions: Iterable[str] = ()) -> str:
    """A filter whose variable is not set lets every track pass."""
    clauses = [
        "missing = coalesce($only_missing, false)",
        *(f"(${each.variables[0]} IS NULL OR ({each.clause}))" for each in filters if each.clause),
        *conditions,
    ]
    return re.sub(r"\$(\w+)", r"getvariable('\1')", f"FROM catalogue WHERE {' AND '.join(clauses)}")


def bound_filters(filters: Filters) -> tuple[list[Filter], dict[str, object]]:
    """The filters that are set, and the values of their variables."""
    entries, variables = [], dict[str, object]()
    for name, given in given_filters(filters).items():
        entry = FILTERS[name]
        value = entry.bind(filters) if entry.bind else given
        if value is not None:
            entries.append(entry)
            values = given if len(entry.variables) > 1 else [value]
            variables.update(zip(entry.variables, values, strict=False))
    return entries, variables


def switch_sql(name: str, threshold: float) -> str:
    """SQL that tells whether a track passes the on/off filter of this name."""
    switches: dict[str, Any] = {name: True}
    (entry,), variables = bound_filters(Filters(threshold=threshold, **switches))
    clause = re.sub(r"\$(\w+)", lambda found: repr(variables[found[1]]), entry.clause)
    return f"coalesce({clause}, false)"


def field_sql(name: str) -> str:
    return FIELDS[name].sql or name


def listing_sql(
    order: Order = USUAL_ORDER,
    columns: Mapping[str, str] | None = None,
    *,
    from_playlist: bool = False,
) -> str:
    """`columns` are expressions by name, in place of the fields of a track."""
    columns = columns or {name: field_sql(name) for name in FIELDS}
    by = FIELDS[order.by].sort if order.by else _PLACE_IN_PLAYLIST if from_playlist else "path"
    way = "DESC" if order.reverse else "ASC"
    return (
        f"SELECT {', '.join(f'{sql} AS {name}' for name, sql in columns.items())} FROM selection "
        f"ORDER BY {by} {way} NULLS LAST, path, file_start {way}, id"
        + (f" LIMIT {min(order.limit, _MOST_TRACKS):d}" if order.limit else "")
    )


def stored_views() -> str:
    return (
        f"CREATE OR REPLACE VIEW selection AS {selection_sql(FILTERS.values())};"
        f"CREATE OR REPLACE VIEW listing AS {listing_sql()};"
    )
