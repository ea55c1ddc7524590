"""What a user can ask of a set."""

from dataclasses import dataclass

from indexer.errors import TonalError, UsageError
from indexer.library.settings import Settings
from indexer.records.choices import EnergyCurve
from indexer.records.track import Track

LONGEST_SET = 2000  # tracks, or six days; the table of transitions grows with the square
_MOST_MINUTES = 24 * 60


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanOptions:
    first: Track | None = None
    """It and `last` are in the set whether or not they pass the filters."""
    last: Track | None = None
    length: int | None = None
    minutes: float | None = None
    seed: int | None = None
    energy_curve: EnergyCurve | None = None
    keep_order: bool = False
    tempo_tolerance: float = Settings().tempo_tolerance

    def __post_init__(self) -> None:
        shaping = ("first", "last", "length", "minutes", "seed", "energy_curve")
        given = [f"--{n.replace('_', '-')}" for n in shaping if getattr(self, n) is not None]
        if self.keep_order and given:
            raise UsageError(f"--keep-order only grades; leave out {' and '.join(given)}")
        if self.first and self.last and self.first.id == self.last.id:
            raise UsageError("--first and --last are the same track; a set plays it once")
        if self.length is not None and self.minutes is not None:
            raise UsageError("give --length or --minutes, not both")
        least = max(1, len(self.ends))
        if self.length is not None and not least <= self.length <= LONGEST_SET:
            raise UsageError(f"--length is from {least} to {LONGEST_SET}, not {self.length}")
        if self.minutes is not None and not 1 <= self.minutes <= _MOST_MINUTES:
            raise UsageError(f"--minutes is from 1 to {_MOST_MINUTES}, not {self.minutes:g}")
        if self.seed is not None and self.seed < 0:
            raise UsageError(f"--seed is 0 or more, not {self.seed}")
        if not 0 <= self.tempo_tolerance <= 1:
            raise UsageError(f"the tempo tolerance is from 0 to 1, not {self.tempo_tolerance:g}")
        for track in (track for track in self.ends if track.missing):
            raise TonalError(f"{track.path} is missing; put it back and run `tonal scan`")

    @property
    def ends(self) -> list[Track]:
        return [track for track in (self.first, self.last) if track]

    @property
    def picks(self) -> bool:
        """Whether the set has only some of the pool."""
        return bool(self.length or self.minutes)

    def end_rows(self, tracks: list[Track]) -> tuple[int | None, int | None]:
        """The places of `first` and `last` among the tracks."""
        ids = [track.id for track in tracks]
        if gone := [track for track in self.ends if track.id not in ids]:
            raise TonalError(f"{gone[0].path} has just left the library")
        first, last = (ids.index(each.id) if each else None for each in (self.first, self.last))
        return first, last
