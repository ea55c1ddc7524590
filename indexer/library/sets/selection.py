"""Which tracks of a larger pool make a set. It has no song twice, as a copy or as a version."""

import logging
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from indexer.library.search.duplicates import find_duplicates
from indexer.library.search.versions import version_groups
from indexer.library.sets.mix_points import mix_points_of
from indexer.library.sets.options import PlanOptions
from indexer.library.sets.pool import draw_shortlist
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.energy_curves import Shape
from indexer.similarity.kernel import load_numba
from indexer.similarity.picking import Length, Rows, pick
from indexer.similarity.transitions import MixPoints, transitions_of
from indexer.store.database import Database
from indexer.text import clock, counted, fold

log = logging.getLogger(__name__)

_UNCOMPARED = 0.5  # the cost of a track not yet compared, so that a new search adds few
_COPY_COSINE = 0.8
_AFTER_THE_TITLE = re.compile(r"\s*[(\[].*| - .*")  # as in "(Live)" or " - Radio Edit"


def pick_tracks(
    database: Database, filters: Filters, options: PlanOptions
) -> tuple[list[Track], MixPoints]:
    """In an order that mixes. The set is shorter than was asked if the pool has too few songs."""
    with ThreadPoolExecutor(1) as background, database.many_reads():
        background.submit(load_numba)  # while DuckDB reads
        tracks, drawbacks = draw_shortlist(database, filters, options)
        mixing = mix_points_of(database, tracks)
        alike = _look_alikes(tracks, mixing)
        recordings = find_duplicates(database, Filters(ids=alike)) if alike else []
    if not tracks:
        return [], mixing
    row_of, ends = {track.id: row for row, track in enumerate(tracks)}, options.end_rows(tracks)
    groups = _same_by_name(tracks)
    costs = transitions_of(mixing, options.tempo_tolerance).costs
    shape = Shape.over(options.energy_curve, mixing.energies) if options.energy_curve else None
    length = Length.in_tracks(len(tracks), options.length or 0)
    if options.minutes:
        length = Length.in_seconds(np.array([t.duration for t in tracks]), 60 * options.minutes)

    def path(favoured: Sequence[int]) -> list[int]:
        costs_in = drawbacks + _UNCOMPARED * np.isin(np.arange(len(tracks)), favoured, invert=True)
        return pick(costs, mixing.opening, groups, costs_in, length, ends, shape)

    def merge(same: Iterable[int]) -> None:
        _merge(groups, [row_of[track_id] for track_id in same])

    for copies in recordings:
        merge(track.id for track in copies)
    # Comparing tracks is slow, so only those that get picked are compared.
    compared: list[int] = []
    while not {*(rows := path(compared))} <= {*compared}:
        compared = sorted({*compared, *rows})
        with database.many_reads():
            for versions in version_groups(database, [tracks[row].id for row in compared]):
                merge(versions)
        if len({*groups[rows]}) == len(rows):
            break
    reached = length.sizes[rows].sum()
    if reached < length.total - length.slack and {*groups[rows]} == {*groups}:
        amount = clock(reached) if options.minutes else counted(len(rows), "track")
        log.warning("only %s can be picked, with no copy or version twice", amount)
    return [tracks[row] for row in rows], mixing[rows]


def _look_alikes(tracks: Sequence[Track], mixing: MixPoints) -> tuple[int, ...]:
    """The ids of likely copies. Unless found first, they would be picked and refused one by one."""
    seconds = np.array([track.duration for track in tracks], np.float32)
    unheard = np.asarray(~mixing.sounds.any(axis=1))
    alike = (mixing.sounds @ mixing.sounds.T > _COPY_COSINE) | unheard[:, None] | unheard
    alike &= (mixing.keys[:, None] == mixing.keys) & (np.abs(seconds[:, None] - seconds) < 1)
    return tuple(tracks[row].id for row in np.flatnonzero(alike.sum(axis=1) > 1).tolist())


def _same_by_name(tracks: Sequence[Track]) -> Rows:
    """A group number for each track. The same audio, or artist and title, gives the same number."""
    groups = np.arange(len(tracks))
    firsts: dict[object, int] = {}
    for row, track in enumerate(tracks):
        title = fold(_AFTER_THE_TITLE.sub("", track.title or ""))
        names = [(fold(track.artist), title)] if track.artist and title else []
        for mark in (track.audio_id, *names):
            if firsts.setdefault(mark, row) != row:
                _merge(groups, [firsts[mark], row])
    return groups


def _merge(groups: Rows, rows: Sequence[int]) -> None:
    groups[np.isin(groups, groups[rows])] = groups[rows].min()
