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
    """One with a `meter` is measured in the audio. Any other follows from stored features."""

    meter: Callable[[float], Any] | None = None
    """Given a track's expected seconds, makes what its audio is passed to, by `feed(samples)`."""
    at_own_rate: bool = False
    """The meter takes `feed(samples, rate)` as they are decoded, and not at `SAMPLE_RATE`."""
    needs: tuple["Feature[Any]", ...] = ()
    compute: Callable[..., T]
    """Takes the meter, if there is one, and then the value of each of `needs`."""
    to_row: Callable[[T], Row] = lambda value: {}
    """Its columns in `table`."""
    from_row: Callable[[Row], T | None] = lambda row: None
    """None has it computed."""
    title: str = ""
    """What a user calls it, unless that is its name."""

    @cached_property
    def lineage(self) -> frozenset["Feature[Any]"]:
        """Itself, and all that it is computed from."""
        return frozenset([self]).union(*(each.lineage for each in self.needs))
