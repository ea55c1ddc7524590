"""Values as DuckDB holds them: a key as its index, a path as text, a record as a struct."""

import base64
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_type_hints

from indexer.records.paths import path_to_text, text_to_path
from indexer.theory.keys import KEYS, Key

T = TypeVar("T")
Row = Mapping[str, Any]


def stored(value: Any) -> Any:
    """A value in the form that a DuckDB variable takes."""
    if isinstance(value, list | tuple):
        return [*map(stored, value)]
    if isinstance(value, Path):
        return path_to_text(value)
    return value.index if isinstance(value, Key) else value


def json_rows(rows: Iterable[object]) -> str:
    """Mappings or records. One JSON text crosses into DuckDB far faster than Python values."""
    return json.dumps(list(rows), allow_nan=False, default=_json_value)


def row_of(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def records_of(kind: type[T], columns: Mapping[str, Sequence[Any]]) -> list[T]:
    """Each field of the dataclass `kind` is read from the column of its name."""
    values = (
        [None if each is None else read(each) for each in columns[name]] if read else columns[name]
        for name, read in _readers(kind).items()  # type: ignore[arg-type]
    )
    return [*map(kind, *values)]


@cache
def field_types(kind: type) -> dict[str, Any]:
    """The type of each field of a dataclass, with `X | None` reduced to `X`."""
    hints = get_type_hints(kind).items()
    return {name: get_args(hint)[0] if type(hint) is UnionType else hint for name, hint in hints}


@cache
def _readers(kind: type) -> dict[str, Callable[[Any], object] | None]:
    return {name: _reader(hint) for name, hint in field_types(kind).items()}


def _reader(hint: Any) -> Callable[[Any], object] | None:
    if hint is Path:
        return text_to_path
    if hint is Key:
        return KEYS.__getitem__
    if isinstance(hint, type) and is_dataclass(hint):
        return lambda struct: hint(**struct)
    is_built = hint == frozenset[str] or (isinstance(hint, type) and issubclass(hint, Enum))
    return hint if is_built else None


def _json_value(value: Any) -> object:
    if isinstance(value, Path | Key):
        return stored(value)
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return row_of(value) if is_dataclass(value) else value.tolist()  # what is left is NumPy's
