"""`plan`: tracks in an order that mixes, with the grade of each transition."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexer.errors import TonalError, UsageError
from indexer.library.sets.mix_points import mix_points_of
from indexer.library.sets.selection import pick_tracks
from indexer.library.settings import Settings
from indexer.library.tracks.lookup import find_tracks
from indexer.records.filters import Filters
from indexer.records.track import Order, Track
from indexer.similarity.ordering import best_order, transition_costs
from indexer.similarity.transitions import clashes, transition_reason, transition_scores
from indexer.store.database import Database

LONGEST_SET = 2000  # tracks, or six days; the table of transitions grows with the square


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanOptions:
    first: Track | None = None
    """It and `last` are in the set whether or not they pass the filters."""
    last: Track | None = None
    length: int | None = None
    keep_order: bool = False
    tempo_tolerance: float = Settings().tempo_tolerance

    def __post_init__(self) -> None:
        if self.keep_order and (self.ends or self.length is not None):
            raise UsageError("--keep-order only grades; leave out --first, --last and --length")
        if self.first and self.last and self.first.id == self.last.id:
            raise UsageError("--first and --last are the same track; a set plays it once")
        least = max(1, len(self.ends))
        if self.length is not None and not least <= self.length <= LONGEST_SET:
            raise UsageError(f"--length is from {least} to {LONGEST_SET}, not {self.length}")
        if not 0 <= self.tempo_tolerance <= 1:
            raise UsageError(f"the tempo tolerance is from 0 to 1, not {self.tempo_tolerance:g}")
        for track in (track for track in self.ends if track.missing):
            raise TonalError(f"{track.path} is missing; put it back and run `tonal scan`")

    @property
    def ends(self) -> list[Track]:
        return [track for track in (self.first, self.last) if track]


@dataclass(frozen=True, slots=True)
class SetEntry:
    """A track, and the transition into it. The first track of a set has no score and no reason."""

    track: Track
    score: float | None = None
    """From 0 to 1."""
    reason: str | None = None
    clash: bool = False
    """Whether the keys or the tempos do not mix."""


def plan_set(database: Database, filters: Filters, options: PlanOptions) -> list[SetEntry]:
    """The tracks that pass the filters, or `length` of them, in the order that mixes best."""
    tolerance, first, last = options.tempo_tolerance, options.first, options.last
    if options.length:
        tracks = pick_tracks(database, filters, options.length, first, last, tolerance)
    else:
        found = find_tracks(database, filters, Order(limit=LONGEST_SET + 1))
        if len(found) > LONGEST_SET:
            raise UsageError(
                f"over {LONGEST_SET:,} tracks are too many for one set; "
                "pick some with --length, or add a filter"
            )
        tracks = [*{track.id: track for track in (*found, *options.ends)}.values()]
    if not options.keep_order:
        rows = {track.id: row for row, track in enumerate(tracks)}
        costs = transition_costs(transition_scores(mix_points_of(tracks), tolerance))
        order = best_order(costs, *(rows[each.id] if each else None for each in (first, last)))
        tracks = [tracks[row] for row in order]
    return graded(tracks, tolerance)


def graded(tracks: Sequence[Track], tolerance: float) -> list[SetEntry]:
    """The tracks as they stand."""
    ends = mix_points_of(tracks)
    scores = np.diagonal(transition_scores(ends, tolerance), 1)
    transitions = zip(tracks[1:], scores.tolist(), clashes(scores).tolist(), strict=True)
    return [SetEntry(track) for track in tracks[:1]] + [
        SetEntry(track, round(score, 4), transition_reason(ends, row, row + 1, tolerance), clash)
        for row, (track, score, clash) in enumerate(transitions)
    ]
