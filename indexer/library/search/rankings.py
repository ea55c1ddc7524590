"""Each measure as a ranking of the candidates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from indexer.features.contour import contour, cross_contour
from indexer.library.analysis.chroma import CONTOUR, SEQUENCE, SUMMARY
from indexer.library.search.candidates import Candidates, Rows
from indexer.library.search.ranking import Ranking, Request
from indexer.library.search.resemblance import by_blend, by_harmony, by_sound
from indexer.records.choices import Measure
from indexer.similarity.contour import compression_distances
from indexer.similarity.evolution import FARTHEST, evolution_distances
from indexer.similarity.mix import Outro
from indexer.similarity.passage import Passage
from indexer.similarity.profile import dissimilarity
from indexer.similarity.shortlist import likeliest_versions
from indexer.similarity.version import Performance
from indexer.similarity.version_evidence import Comparisons
from indexer.similarity.version_model import VERSION_THRESHOLD, version_score
from indexer.similarity.wording import interval, key_move, span
from indexer.theory.keys import KEYS
from indexer.theory.spiral import center_of_effect

EXACT_UP_TO = 500  # tracks; each of these is aligned in full in a few milliseconds
# A shortlist has this many tracks more than are wanted. docs/methods/search.md says what it loses.
_SHORTLIST = 60
# With these two, a search among 100,000 tracks takes about as long as one by version.
_CONTOUR_SHORTLIST = 250
_EVOLUTION_SHORTLIST = 4000
_EVOLUTION_THINNING = 5  # keeps nine of the ten nearest among 100,000 tracks; 8 keeps six


def rank(measure: Measure, request: Request, candidates: Candidates) -> Ranking:
    match measure:
        case Measure.OVERALL:
            return _overall(request, candidates)
        case Measure.HARMONY:
            return by_harmony(request, candidates)
        case Measure.SOUND:
            return by_sound(request, candidates)
        case Measure.VERSION:
            return _version(request, candidates)
        case Measure.MIX:
            return _mix(request, candidates)
        case Measure.PROFILE:
            return _profile(request, candidates)
        case Measure.EVOLUTION:
            return _evolution(request, candidates)
        case Measure.CONTOUR | Measure.CROSS_CONTOUR:
            return _contour(request, candidates, cross=measure == Measure.CROSS_CONTOUR)


def rank_by_nearest(
    measure: Measure, requests: Sequence[Request], candidates: Candidates
) -> Ranking:
    """Each candidate as the query that is nearest to it ranks it. Its reason names that query.

    `overall` looks for no versions here: that would take a second for each query.
    """
    rankings: list[Ranking] = []
    best, nearest = np.full(len(candidates.ids), np.nan), np.zeros(len(candidates.ids), np.intp)
    for place, request in enumerate(requests):
        ranking = rank(measure, replace(request, versions_first=False), candidates)
        scores = candidates.for_all(ranking.scores)
        nearest[scores > np.nan_to_num(best, nan=-np.inf)] = place
        best = np.fmax(best, scores)
        rankings.append(replace(ranking, scores=best[:0]))  # a long playlist's would fill memory

    def reason(row: int) -> str:
        link, track = (
            "after" if measure == Measure.MIX else "like",
            requests[nearest[row]].query.track,
        )
        return f"{rankings[nearest[row]].reason(row)}; {link} {track.name if track else 'a file'}"

    return Ranking(
        best,
        reason,
        complete=all(each.complete for each in rankings),
        versions=frozenset(row for each in rankings for row in each.versions),
        passage=lambda row: rankings[nearest[row]].passage(row),
        is_close=lambda row: rankings[nearest[row]].is_close(row),
        is_last_resort=lambda row: rankings[nearest[row]].is_last_resort(row),
    )


def _overall(request: Request, candidates: Candidates) -> Ranking:
    """Versions score from 1 to 2, and all else from 0 to 1."""
    if not request.versions_first or not request.query.known_key:
        return by_blend(request, candidates)
    found = _version(request, candidates)
    alike = by_blend(request, candidates)  # second, so that it reuses the shortlist's memory
    versions = found.versions
    alike.scores[[*versions]] = 2 * found.scores[[*versions]]
    return replace(
        alike,
        reason=lambda row: (found if row in versions else alike).reason(row),
        versions=versions,
        passage=lambda row: found.passage(row) if row in versions else None,
    )


def _version(request: Request, candidates: Candidates) -> Ranking:
    """From 0 to 1. A match that is too good to be chance has 0.5 or more, and a copy 1."""
    query, ours = request.query, Performance(request.query.frames)
    shortlist = _shortlist(ours, candidates, _SHORTLIST + request.wanted)
    own = candidates.row_of(query.track.id) if query.track else None
    rows = shortlist[shortlist != own]
    comparisons = Comparisons(candidates.descriptors, candidates.frames)
    found = comparisons.weigh(ours, rows, own)
    scores = np.array([version_score(found[row]) for row in rows])
    scores[np.isin(rows, candidates.copies_of(query.whole, rows))] = 1
    versions = frozenset(rows[scores >= VERSION_THRESHOLD].tolist())

    @cache
    def passage(row: int) -> Passage | None:
        theirs = Performance(next(candidates.frames([row]))[0])
        located = ours.locate(theirs, found[row].match)
        return located.from_time(query.start) if located else None

    def reason(row: int) -> str:
        if not (where := passage(row)):
            return "no passage in common"
        verdict = "a version" if row in versions else "similar chords"
        move = interval(found[row].match.semitones)
        return f"{verdict}, {move}; {span(where.query)} matches its {span(where.other)}"

    return replace(
        _of_shortlist(candidates, rows, scores, reason),
        complete=len(shortlist) == len(candidates),
        versions=versions,
        passage=passage,
    )


def _mix(request: Request, candidates: Candidates) -> Ranking:
    query, tracks = request.query, candidates.tracks
    outro = Outro(query.closing_key, query.confidence, query.tempo, request.tempo_tolerance)

    def reason(row: int) -> str:
        own_keys = query.key, KEYS[tracks.keys[row]]
        return outro.reason(KEYS[tracks.opening_keys[row]], tracks.tempos[row], own_keys)

    return Ranking(
        outro.scores(tracks.opening_keys, tracks.confidences, tracks.tempos),
        reason,
        is_last_resort=lambda row: bool(outro.too_far(tracks.tempos[row])),
    )


def _profile(request: Request, candidates: Candidates) -> Ranking:
    query, theirs = request.query, candidates.tracks.summaries
    shifts = range(12 if request.ignore_key else 1)
    ours = np.array([np.roll(query.features[SUMMARY], shift) for shift in shifts])
    distances = dissimilarity(ours, center_of_effect(ours), theirs, center_of_effect(theirs))

    def reason(row: int) -> str:
        keys = key_move(query.key, KEYS[candidates.tracks.keys[row]])
        move = interval(int(distances[:, row].argmin())) if request.ignore_key else keys
        balance = f"balance of notes differs by {distances[:, row].min():.3f}"
        return f"{move}; {balance}" if move else balance

    return Ranking(1 / (1 + distances.min(axis=0).astype(np.float64)), reason)


def _evolution(request: Request, candidates: Candidates) -> Ranking:
    ours, theirs = request.query.features[SEQUENCE], candidates.sequences
    shifts = slice(12 if request.ignore_key else 1)
    rows = np.arange(len(candidates))
    if len(candidates) > (size := _EVOLUTION_SHORTLIST + request.wanted):
        estimates = evolution_distances(ours, theirs, thinning=_EVOLUTION_THINNING)[:, shifts]
        rows = np.sort(np.argsort(estimates.min(axis=1), kind="stable")[:size])
    distances = evolution_distances(ours, [theirs[row] for row in rows])[:, shifts]

    def reason(row: int) -> str:
        shifted = distances[np.searchsorted(rows, row)]
        move = interval(int(shifted.argmin()))
        return f"{move}; paths through the keys lie {shifted.min():.1f} apart"

    return _of_shortlist(candidates, rows, 1 - distances.min(axis=1) / FARTHEST, reason)


def _contour(request: Request, candidates: Candidates, *, cross: bool) -> Ranking:
    query = request.query
    rows = _shortlist(Performance(query.frames), candidates, _CONTOUR_SHORTLIST + request.wanted)
    theirs = [
        cross_contour(frames, query.frames) if cross else contour(frames)
        for batch in candidates.frames(rows)
        for frames in batch
    ]
    distances = compression_distances(query.features[CONTOUR], theirs)
    by_row = dict(zip(rows.tolist(), distances, strict=True))
    return _of_shortlist(
        candidates,
        rows,
        1 - distances,
        lambda row: f"contours of harmony at a compression distance of {by_row[row]:.2f}",
    )


def _shortlist(query: Performance, candidates: Candidates, size: int) -> Rows:
    """The tracks to compare in full: all if there are few, or else the likeliest versions."""
    if len(candidates) <= max(size, EXACT_UP_TO):
        return np.arange(len(candidates))
    return likeliest_versions(query, candidates.descriptors)[:size]


def _of_shortlist(
    candidates: Candidates, rows: Rows, scores: NDArray[np.floating], reason: Callable[[int], str]
) -> Ranking:
    spread = np.full(len(candidates), np.nan)
    spread[rows] = scores
    return Ranking(spread, reason, complete=len(rows) == len(candidates))
