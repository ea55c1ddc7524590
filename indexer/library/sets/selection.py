"""Which tracks of a larger pool make a set. It has no song twice, as a copy or as a version."""

import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.library.search.versions import version_groups
from indexer.library.sets.mix_points import mix_points_of
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.ordering import transition_costs
from indexer.similarity.picking import Rows, pick, shortlist
from indexer.similarity.transitions import NO_KEY, MixPoints, transition_scores
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id
from indexer.text import counted, fold

log = logging.getLogger(__name__)

_SHORTLIST = 1200  # tracks, or three times the set: a few for each key and tempo
# On the scale of a transition's cost, where a fifth costs 0.15.
_DOUBT = 0.15  # for a key, and again for a tempo, that has no confidence at all
_UNPLAYABLE = 0.5  # for having no key, or the length of a sample or of a whole mix
_PLAYABLE_SECONDS = (60, 900)
_CHECKED = 1.0  # off a track that has been compared with the others, so that few are new
_ONE_SPARE_IN = 3
_PLENTY = 4  # times the set
_AFTER_THE_TITLE = re.compile(r"\s*[(\[].*| - .*")  # as in "(Live)" or " - Radio Edit"


def pick_tracks(
    database: Database,
    filters: Filters,
    length: int,
    first: Track | None,
    last: Track | None,
    tolerance: float,
) -> list[Track]:
    """In an order that mixes. There are fewer than `length` if the pool has too few songs."""
    ends = [track.id for track in (first, last) if track]
    with database.read() as session:
        session.select(filters)
        pool = session.arrays("mix_points")
        flaws = _drawbacks(pool)
        opening, closing = (pool[name].astype(np.intp) for name in ("opening_key", "closing_key"))
        listed = shortlist(
            MixPoints(opening, closing, pool["tempo"]), flaws, max(_SHORTLIST, 3 * length)
        )
        drawback_of = dict(zip(pool["id"][listed].tolist(), flaws[listed], strict=True))
        tracks = [*tracks_by_id(session, [*ends, *drawback_of]).values()]
    if not tracks:
        return []
    row_of = {track.id: row for row, track in enumerate(tracks)}
    start, end = (row_of[track.id] if track else None for track in (first, last))
    drawbacks = np.array([drawback_of.get(track.id, 0) for track in tracks])
    mixing, groups = mix_points_of(tracks), _same_by_name(tracks)
    costs = transition_costs(transition_scores(mixing, tolerance))

    def path(wanted: int, favoured: Sequence[int]) -> list[int]:
        # The two ends are the user's choice, even if they are one song.
        twice = start is not None and end is not None and groups[start] == groups[end]
        costs_in = drawbacks - _CHECKED * np.isin(np.arange(len(tracks)), favoured)
        count = min(wanted, len(np.unique(groups)) + twice)
        return pick(costs, mixing.opening, groups, costs_in, count, start, end)

    # Comparing tracks is slow. With some to spare, one round of it is mostly enough.
    compared = path(length + length // _ONE_SPARE_IN, [])
    # Where there are tracks enough, passing an unrelated track over costs nothing.
    roughly = len(tracks) >= _PLENTY * length

    while True:
        for same in version_groups(database, [tracks[row].id for row in compared], roughly=roughly):
            _merge(groups, [row_of[track_id] for track_id in same])
        rows = path(length, compared)
        if {*rows} <= {*compared}:
            break
        compared = sorted({*compared, *rows})
    if len(rows) < length:
        log.warning(
            "only %s can be picked, with no copy or version twice", counted(len(rows), "track")
        )
    return [tracks[row] for row in rows]


def _drawbacks(pool: Mapping[str, NDArray[Any]]) -> NDArray[np.float64]:
    shortest, longest = _PLAYABLE_SECONDS
    is_odd = (pool["duration"] < shortest) | (pool["duration"] > longest)
    doubt = 2 - pool["confidence"] - pool["tempo_certainty"]
    return np.asarray(_DOUBT * doubt + _UNPLAYABLE * (is_odd | (pool["opening_key"] == NO_KEY)))


def _same_by_name(tracks: Sequence[Track]) -> Rows:
    """A number for each track, which it shares with those of its audio, or its artist and title."""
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
