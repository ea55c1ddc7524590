"""What declares a feature."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from indexer.records.features import StoredFeature
from indexer.store.values import Row

T = TypeVar("T")


@dataclass(frozen=True, eq=False, kw_only=True)
class Feature(StoredFeature, Generic[T]):
    """A feature with a `meter` is measured in the audio. Any other is computed from its `needs`."""

    meter: Callable[[float], Any] | None = None
    """Takes a track's expected length in seconds, and returns an object with `feed(samples)`."""
    at_own_rate: bool = False
    """The meter takes `feed(samples, rate)` as they are decoded, and not at `SAMPLE_RATE`."""
    needs: tuple["Feature[Any]", ...] = ()
    compute: Callable[..., T]
    """Takes the meter, if there is one, and then the value of each of `needs`."""
    to_row: Callable[[T], Row] = lambda value: {}
    """Its columns in `table`."""
    from_row: Callable[[Row], T | None] = lambda row: None
    """Reads the value from its columns. If this returns None, the value is computed instead."""
    title: str = ""
    """What a user calls it, unless that is its name."""

    @cached_property
    def lineage(self) -> frozenset["Feature[Any]"]:
        """Itself, and all that it is computed from."""
        return frozenset([self]).union(*(each.lineage for each in self.needs))
