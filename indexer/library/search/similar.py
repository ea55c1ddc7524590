"""Finding the tracks that are like a given one, or like those of a playlist."""

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from indexer.errors import UsageError
from indexer.library.search.candidates import Candidates
from indexer.library.search.query import (
    Query,
    find_query,
    indexed_query,
    playlist_named,
    playlist_queries,
)
from indexer.library.search.rankings import Ranking, Request, rank, rank_by_nearest
from indexer.library.settings import Settings
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.fingerprints import Fingerprint, same_recording
from indexer.similarity.kernel import load_numba
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id

log = logging.getLogger(__name__)

# Whether each measure can ignore the key; the first is what it does unless told.
_IGNORES_KEY = {
    Measure.OVERALL: (False, True),
    Measure.VERSION: (True,),
    Measure.MIX: (False,),
    Measure.PROFILE: (False, True),
    Measure.EVOLUTION: (True, False),
    Measure.CONTOUR: (True,),
    Measure.CROSS_CONTOUR: (True,),
}
_SPARE = 10  # tracks looked at beyond the limit, where the last answers' copies would lie
_RECENT = 500  # answers that a track may be a copy of; copies rank close together


@dataclass(frozen=True, slots=True, kw_only=True)
class SearchOptions:
    by: Measure = Measure.OVERALL
    limit: int = 10
    start: float | None = None
    """With `end`, the excerpt to search for, in seconds."""
    end: float | None = None
    ignore_key: bool | None = None
    """None leaves it to the measure."""
    all_copies: bool = False
    tempo_tolerance: float = Settings().tempo_tolerance
    versions_first: bool = True
    """Whether `overall` looks for versions, which is most of its work."""

    def __post_init__(self) -> None:
        if self.limit < 1:
            raise UsageError(f"--limit must be at least 1, not {self.limit}")
        if not 0 <= self.tempo_tolerance <= 1:
            raise UsageError(
                f"--tempo-tolerance is a share from 0 to 1, not {self.tempo_tolerance:g}; "
                "0.06 allows 6%"
            )
        if self.ignore_key not in (None, *_IGNORES_KEY[self.by]):
            flag = "--ignore-key" if self.ignore_key else "--keep-key"
            raise UsageError(f"{flag} is for overall, profile and evolution, not for {self.by}")


@dataclass(frozen=True, slots=True)
class Neighbour:
    track: Track
    score: float
    """Higher is closer. Scores of different measures cannot be compared."""
    reason: str
    copies: tuple[Path, ...] = ()
    """Other files of the same recording that were folded into this answer."""
    is_version: bool = False
    """Whether it is the same piece. Only `overall` and `version` judge that."""
    query_start: float | None = None
    """Seconds into the query at which the passage that the reason names begins, if it names one."""
    start: float | None = None
    """Seconds into this track at which that passage begins."""


@dataclass(slots=True)
class _Answer:
    """One answer while it is being gathered: its best-ranked row, and the copies met since."""

    row: int
    reason: str
    copies: list[int] = field(default_factory=list)


def find_similar(
    database: Database,
    wanted: str | Path | int,
    filters: Filters,
    options: SearchOptions,
    candidates: Candidates | None = None,
) -> list[Neighbour]:
    """The tracks most like `wanted`, which may be any audio file or a playlist. Best first.

    Whoever searches often may keep the `candidates` that pass the filters, and pass them.
    """
    with database.many_reads():
        return _search(database, wanted, filters, options, candidates)


def _search(
    database: Database,
    wanted: str | Path | int,
    filters: Filters,
    options: SearchOptions,
    candidates: Candidates | None,
) -> list[Neighbour]:
    playlist = playlist_named(wanted)
    if playlist and (options.start, options.end) != (None, None):
        raise UsageError("--from and --to cut one track, so they cannot go with a playlist")
    queries = (
        playlist_queries(database, playlist)
        if playlist
        else [find_query(database, wanted, options.start, options.end)]
    )
    uncompiled = (Measure.MIX, Measure.PROFILE, *([Measure.OVERALL] if playlist else []))
    with ThreadPoolExecutor(1) as background:  # numba loads while DuckDB reads
        if options.by not in uncompiled:
            background.submit(load_numba)
        if candidates is None:
            candidates = Candidates(database, filters, options.by)
    depth = options.limit + _SPARE
    while True:
        requests = [_request(query, options, depth) for query in queries]
        ranking = (
            rank_by_nearest(options.by, requests, candidates)
            if playlist
            else rank(options.by, requests[0], candidates)
        )
        answers, own_copies = _fold_copies(queries, candidates, ranking, options)
        if len(answers) == options.limit or ranking.complete:
            break
        depth *= 4  # copies have used up the shortlist
    if own_copies:
        copies = "a copy" if own_copies == 1 else f"{own_copies} copies"
        source = "the playlist's tracks" if playlist else "this track"
        log.warning("left out %s of %s; --all-copies lists every file", copies, source)

    ids = candidates.tracks.ids
    with database.read() as session:
        shown = [int(ids[row]) for answer in answers for row in (answer.row, *answer.copies)]
        tracks = tracks_by_id(session, shown)

    def neighbour(answer: _Answer) -> Neighbour:
        passage = ranking.passage(answer.row)
        return Neighbour(
            tracks[ids[answer.row]],
            float(ranking.scores[answer.row]),
            answer.reason,
            tuple(tracks[i].path for i in ids[answer.copies] if i in tracks),
            is_version=answer.row in ranking.versions,
            query_start=round(passage.query[0], 2) if passage else None,
            start=round(passage.other[0], 2) if passage else None,
        )

    return [neighbour(answer) for answer in answers if ids[answer.row] in tracks]


def rank_among(database: Database, ids: Sequence[int], measure: Measure) -> dict[int, list[int]]:
    """For each of these tracks, all the others as a search among them ranks them.

    Copies are not folded. Tracks that the search would never answer with come last, and a track
    that it would refuse to start from gets an empty list.
    """
    candidates = Candidates(database, Filters(ids=tuple(ids)), measure)
    with database.read() as session:
        tracks = tracks_by_id(session, candidates.tracks.ids.tolist())
    options = SearchOptions(by=measure)
    rankings: dict[int, list[int]] = {track_id: [] for track_id in ids}
    for track_id, track in tracks.items():
        request = _request(indexed_query(database, track), options, options.limit + _SPARE)
        ranked = candidates.tracks.ids[rank(measure, request, candidates).order()].tolist()
        rankings[track_id] = [i for i in dict.fromkeys([*ranked, *ids]) if i != track_id]
    return rankings


def _request(query: Query, options: SearchOptions, wanted: int) -> Request:
    ignore_key = _IGNORES_KEY[options.by][0] if options.ignore_key is None else options.ignore_key
    return Request(query, wanted, ignore_key, options.tempo_tolerance, options.versions_first)


def _fold_copies(
    queries: Sequence[Query], candidates: Candidates, ranking: Ranking, options: SearchOptions
) -> tuple[list[_Answer], int]:
    """The answers, and the number of the queries' own copies that were passed over.

    The library's copy of an outside file is an answer like any other: it may be what was sought.
    """
    order = ranking.order()
    indexed = {query.track.id: query.whole for query in queries if query.track}
    order = order[~np.isin(candidates.tracks.ids[order], [*indexed])]
    own = [] if options.all_copies else [*map(Fingerprint, indexed.values())]

    def fingerprints() -> Iterator[tuple[int, Fingerprint]]:
        start, size = 0, options.limit + _SPARE
        while len(rows := order[start : start + size].tolist()):
            frames = (each for batch in candidates.frames(rows) for each in batch)
            yield from zip(rows, map(Fingerprint, frames), strict=True)
            start, size = start + size, 2 * size

    answers: list[_Answer] = []
    recent: deque[tuple[Fingerprint, _Answer]] = deque(maxlen=0 if options.all_copies else _RECENT)
    own_copies = 0
    for row, fingerprint in fingerprints():
        if any(same_recording(each, fingerprint) for each in own):
            own_copies += 1
        elif original := next((a for each, a in recent if same_recording(each, fingerprint)), None):
            original.copies.append(row)
        else:
            answers.append(_Answer(row, ranking.reason(row)))
            recent.append((fingerprint, answers[-1]))
        if len(answers) >= options.limit + _SPARE // 2:
            break
    return answers[: options.limit], own_copies
