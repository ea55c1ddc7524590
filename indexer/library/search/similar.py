"""Finding the tracks that are like a given one, or like those of a playlist."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import UsageError
from indexer.library.search.answers import SPARE, Answer, AnswerLimits, choose_answers
from indexer.library.search.candidates import Candidates
from indexer.library.search.query import (
    Query,
    find_query,
    indexed_query,
    playlist_named,
    playlist_queries,
)
from indexer.library.search.ranking import Request
from indexer.library.search.rankings import rank, rank_by_nearest
from indexer.library.search.resemblance import can_weigh_sound, tell_of_unmeasured
from indexer.library.settings import Settings
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.kernel import load_numba
from indexer.store.database import Database
from indexer.store.search import load_artists
from indexer.store.tracks import tracks_by_id

log = logging.getLogger(__name__)

# Whether each measure can ignore the key; the first is what it does unless told.
_IGNORES_KEY = {
    Measure.OVERALL: (False, True),
    Measure.HARMONY: (True,),
    Measure.SOUND: (True,),
    Measure.VERSION: (True,),
    Measure.MIX: (False,),
    Measure.PROFILE: (False, True),
    Measure.EVOLUTION: (True, False),
    Measure.CONTOUR: (True,),
    Measure.CROSS_CONTOUR: (True,),
}
_UNCOMPILED = (Measure.HARMONY, Measure.SOUND, Measure.MIX, Measure.PROFILE)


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
    per_artist: int | None = None
    """At most so many answers are by one artist."""
    tempo_tolerance: float = Settings().tempo_tolerance
    playlist_name: str | None = None
    """Which playlist to start from, if what is wanted is a collection."""
    versions_first: bool = True
    """Whether `overall` looks for versions, which is most of its work."""

    def __post_init__(self) -> None:
        if self.limit < 1:
            raise UsageError(f"--limit must be at least 1, not {self.limit}")
        if self.per_artist is not None and self.per_artist < 1:
            raise UsageError(f"--per-artist must be at least 1, not {self.per_artist}")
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
    playlist = playlist_named(wanted)
    if playlist and (options.start, options.end) != (None, None):
        raise UsageError("--from and --to cut one track, so they cannot go with a playlist")
    with database.many_reads(keep=candidates is not None):
        queries = (
            playlist_queries(database, playlist, options.playlist_name, options.by)
            if playlist
            else [find_query(database, wanted, options.by, options.start, options.end)]
        )
        if candidates is not None:
            return _search(database, queries, candidates, options, from_playlist=bool(playlist))
        uncompiled = (*_UNCOMPILED, *([Measure.OVERALL] if playlist else []))
        with ThreadPoolExecutor(1) as background:  # numba loads while DuckDB reads
            if options.by not in uncompiled:
                background.submit(load_numba)
            candidates = Candidates(database, filters, options.by)
    # DuckDB starts anew, since only as it ends does it give back the memory of that large read.
    with database.many_reads():
        return _search(database, queries, candidates, options, from_playlist=bool(playlist))


def _search(
    database: Database,
    queries: Sequence[Query],
    candidates: Candidates,
    options: SearchOptions,
    *,
    from_playlist: bool,
) -> list[Neighbour]:
    with_sound = can_weigh_sound(queries, candidates)
    tell_of_unmeasured(options.by, queries, candidates)
    artists = candidates.ids  # which holds no track back
    if options.per_artist:
        with database.read() as session:
            artists = load_artists(session, candidates.ids)
    limits = AnswerLimits(options.limit, options.all_copies, options.per_artist or 1, artists)
    depth = options.limit + SPARE
    while True:
        requests = [_request(query, options, depth, with_sound=with_sound) for query in queries]
        ranking = (
            rank_by_nearest(options.by, requests, candidates)
            if from_playlist
            else rank(options.by, requests[0], candidates)
        )
        answers, own_copies = choose_answers(queries, candidates, ranking, limits)
        if len(answers) == options.limit or ranking.complete:
            break
        depth *= 4  # copies have used up the shortlist
    if own_copies:
        copies = "a copy" if own_copies == 1 else f"{own_copies} copies"
        source = "the playlist's tracks" if from_playlist else "this track"
        log.warning("left out %s of %s; --all-copies lists every file", copies, source)
    if answers and not any(ranking.is_close(answer.row) for answer in answers):
        log.warning("no track is close; these are only the nearest")

    ids = candidates.ids
    with database.read() as session:
        shown = [int(ids[row]) for answer in answers for row in (answer.row, *answer.copies)]
        tracks = tracks_by_id(session, shown)

    def neighbour(answer: Answer) -> Neighbour:
        passage = ranking.passage(answer.row)
        return Neighbour(
            tracks[ids[answer.row]],
            float(ranking.scores[answer.row]),
            ranking.reason(answer.row),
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
        tracks = tracks_by_id(session, candidates.ids.tolist())
    options = SearchOptions(by=measure)
    rankings: dict[int, list[int]] = {track_id: [] for track_id in ids}
    for track_id, track in tracks.items():
        if (query := indexed_query(database, track)).serves(measure):
            with_sound = can_weigh_sound([query], candidates)
            request = _request(query, options, options.limit + SPARE, with_sound=with_sound)
            ranked = candidates.ids[rank(measure, request, candidates).order()].tolist()
            rankings[track_id] = [i for i in dict.fromkeys([*ranked, *ids]) if i != track_id]
    return rankings


def _request(query: Query, options: SearchOptions, wanted: int, *, with_sound: bool) -> Request:
    ignore_key = _IGNORES_KEY[options.by][0] if options.ignore_key is None else options.ignore_key
    return Request(
        query, wanted, ignore_key, options.tempo_tolerance, options.versions_first, with_sound
    )
