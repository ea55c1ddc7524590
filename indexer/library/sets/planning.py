"""`plan`: tracks in an order that mixes, with the grade of each transition."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexer.errors import TonalError, UsageError
from indexer.library.sets.mix_points import mix_points_of
from indexer.library.sets.options import LONGEST_SET, PlanOptions
from indexer.library.sets.selection import pick_tracks
from indexer.library.tracks.lookup import find_tracks
from indexer.records.filters import Filters
from indexer.records.track import Order, Track
from indexer.similarity.energy_curves import Shape
from indexer.similarity.ordering import best_order, fewest_clashes, transition_costs
from indexer.similarity.transitions import MixPoints, transition_reason, transitions_of
from indexer.store.database import Database

TRANSITION_FIELDS = ("score", "reason", "clash", "chance", "doubtful")
_SHUFFLE = 0.3  # the most that a seed adds to a transition's cost, where a fifth costs 0.15


@dataclass(frozen=True, slots=True)
class SetEntry:
    """A track, and the transition into it. The first track has no score, reason or chance."""

    track: Track
    score: float | None = None
    """From 0 to 1."""
    reason: str | None = None
    clash: bool = False
    """Whether the keys, as they were detected, or the tempos do not mix."""
    chance: float | None = None
    """The probability that the two keys really fit."""
    doubtful: bool = False
    """Whether that chance is low, though there is no clash."""
    unavoidable: bool = False
    """Whether it is a clash, and it is proven that no order of the pool has fewer."""


def plan_set(database: Database, filters: Filters, options: PlanOptions) -> list[SetEntry]:
    """The tracks that pass the filters, or some of them, in the order that mixes best."""
    tracks, mixing = (pick_tracks if options.picks else _whole_pool)(database, filters, options)
    if options.keep_order or not tracks:
        return _entries(tracks, mixing, options.tempo_tolerance)
    if options.energy_curve and not any(track.energy for track in tracks):
        raise TonalError("--energy-curve needs the tracks' energy; `tonal scan` measures it")
    ends = options.end_rows(tracks)
    transitions = transitions_of(mixing, options.tempo_tolerance)
    costs, places = transition_costs(transitions, mildest=not options.energy_curve), None
    if options.seed is not None and not options.picks:
        costs += _SHUFFLE * np.random.default_rng(options.seed).random(costs.shape)
    if options.energy_curve:
        shape = Shape.over(options.energy_curve, mixing.energies)
        places = shape.costs(np.linspace(0, 1, len(tracks)))
    order = best_order(costs, *ends, places)
    clashes = transitions.clashes[order[:-1], order[1:]].sum()
    # Nothing is proven for a picked set, since other tracks might have done better.
    is_proven = (
        clashes and not options.picks and clashes == fewest_clashes(transitions.clashes, *ends)
    )
    ordered = [tracks[row] for row in order]
    return _entries(ordered, mixing[order], options.tempo_tolerance, is_proven=bool(is_proven))


def graded(database: Database, tracks: Sequence[Track], tolerance: float) -> list[SetEntry]:
    """Grade the transitions of the tracks in their given order."""
    return _entries(tracks, mix_points_of(database, tracks), tolerance)


def _whole_pool(
    database: Database, filters: Filters, options: PlanOptions
) -> tuple[list[Track], MixPoints]:
    found = find_tracks(database, filters, Order(limit=LONGEST_SET + 1))
    if len(found) > LONGEST_SET:
        raise UsageError(
            f"over {LONGEST_SET:,} tracks are too many for one set; "
            "pick some with --length or --minutes, or add a filter"
        )
    tracks = [*{track.id: track for track in (*found, *options.ends)}.values()]
    return tracks, mix_points_of(database, tracks)


def _entries(
    tracks: Sequence[Track], mixing: MixPoints, tolerance: float, *, is_proven: bool = False
) -> list[SetEntry]:
    found = transitions_of(mixing, tolerance)
    tables = (found.scores, found.clashes, found.chances, found.doubtful)
    transitions = zip(tracks[1:], *(np.diagonal(each, 1).tolist() for each in tables), strict=True)
    return [SetEntry(track) for track in tracks[:1]] + [
        SetEntry(
            track,
            round(score, 4),
            transition_reason(mixing, row, row + 1, tolerance),
            clash,
            round(chance, 4),
            doubtful,
            unavoidable=clash and is_proven,
        )
        for row, (track, score, clash, chance, doubtful) in enumerate(transitions)
    ]
