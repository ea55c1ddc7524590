"""Each measure as a ranking of a pool. Kernels are imported only by the measures that run them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.features.contour import contour, cross_contour
from indexer.library.search.candidates import Places, Pool
from indexer.library.search.query import Subject
from indexer.similarity.contour import compression_distances
from indexer.similarity.descriptor import read_sketches
from indexer.similarity.measures import Measure
from indexer.similarity.mix import Outro
from indexer.similarity.overall import Harmonies, key_move, likeness, shared_traits
from indexer.similarity.profile import dissimilarity
from indexer.similarity.wording import interval, span
from indexer.theory.keys import KEYS
from indexer.theory.spiral import center_of_effect

EXACT_UP_TO = 500  # tracks; each of these is aligned in full in a few milliseconds
# A shortlist is this long, and as many more as are wanted. docs/similar.md has what it loses.
_SHORTLIST = 60
_EXAMPLES = 7  # of the shortlist, by which to judge what chance would score
_CONTOUR_SHORTLIST = 250
_EVOLUTION_SHORTLIST = 4000
_EVOLUTION_THINNING = 5  # keeps nine of the ten nearest among 100,000 tracks; 8 keeps six


@dataclass(frozen=True, slots=True)
class Request:
    subject: Subject
    wanted: int
    """A ranking holds at least this many tracks if it can."""
    ignore_key: bool
    tempo_tolerance: float


@dataclass(frozen=True, slots=True, eq=False)
class Ranking:
    scores: NDArray[np.float64]
    """One for each track of the pool, higher for closer; NaN for those that are not ranked."""
    reason: Callable[[int], str]
    """For the track at a place in the pool."""
    complete: bool = True
    """False if wanting more would rank more."""

    def order(self) -> Places:
        """The ranked places, best first; of equals, the one indexed first."""
        ranked = np.flatnonzero(~np.isnan(self.scores))
        return ranked[np.argsort(-self.scores[ranked], kind="stable")]


def rank(measure: Measure, request: Request, pool: Pool) -> Ranking:
    match measure:
        case Measure.OVERALL:
            return _overall(request, pool)
        case Measure.VERSION:
            return _version(request, pool)
        case Measure.MIX:
            return _mix(request, pool)
        case Measure.PROFILE:
            return _profile(request, pool)
        case Measure.EVOLUTION:
            return _evolution(request, pool)
        case Measure.CONTOUR | Measure.CROSS_CONTOUR:
            return _contour(request, pool, cross=measure == Measure.CROSS_CONTOUR)


def _overall(request: Request, pool: Pool) -> Ranking:
    """Versions score from 1 to 2, and all else from 0 to 1."""
    subject, ignore_key = request.subject, request.ignore_key
    ours = Harmonies(
        np.array([subject.key.index]),
        subject.features.chroma_summary[None],
        read_sketches([subject.features.descriptor]).changes,
    )
    theirs = Harmonies(pool.tracks.keys, pool.tracks.summaries, pool.sketches.changes)
    versions = _version(Request(subject, 0, True, 0), pool)
    sure = versions.scores >= 0.5
    return Ranking(
        np.where(sure, 2 * versions.scores, likeness(ours, theirs, ignore_key=ignore_key)),
        lambda place: (
            versions.reason(place)
            if sure[place]
            else shared_traits(ours, theirs.one(place), ignore_key=ignore_key)
        ),
    )


def _version(request: Request, pool: Pool) -> Ranking:
    """Scores run from 0 to 1, and reach 0.5 where a match is too good to be chance."""
    from indexer.similarity.compiled import in_parallel
    from indexer.similarity.version import VersionQuery

    subject = request.subject
    query = VersionQuery(subject.frames)
    places = _shortlist(request, pool, _SHORTLIST)
    found = [match for batch in pool.frames(places) for match in in_parallel(query.match, batch)]
    matches = dict(zip(places.tolist(), found, strict=True))
    examples = places[:: len(places) // _EXAMPLES + 1]
    bar = query.beyond_chance(len(pool), next(pool.frames(examples), []))

    def reason(place: int) -> str:
        match = matches[place]
        passage = query.locate(next(pool.frames([place]))[0], match)
        if not passage:
            return "no passage in common"
        verdict = "a version" if match.score >= bar else "similar chords"
        here, there = span(passage.query, subject.start), span(passage.other)
        return f"{verdict}, {interval(match.semitones)}; {here} matches its {there}"

    strengths = np.array([match.score for match in found])
    return _of_shortlist(pool, places, strengths / (strengths + bar), reason)


def _mix(request: Request, pool: Pool) -> Ranking:
    subject, tracks = request.subject, pool.tracks
    outro = Outro(subject.closing_key, subject.confidence, subject.bpm, request.tempo_tolerance)
    return Ranking(
        outro.scores(tracks.opening_keys, tracks.confidences, tracks.bpms),
        lambda place: outro.reason(KEYS[tracks.opening_keys[place]], tracks.bpms[place]),
    )


def _profile(request: Request, pool: Pool) -> Ranking:
    subject, theirs = request.subject, pool.tracks.summaries
    shifts = range(12 if request.ignore_key else 1)
    ours = np.array([np.roll(subject.features.chroma_summary, shift) for shift in shifts])
    distances = dissimilarity(ours, center_of_effect(ours), theirs, center_of_effect(theirs))

    def reason(place: int) -> str:
        keys = key_move(subject.key, KEYS[pool.tracks.keys[place]])
        move = interval(int(distances[:, place].argmin())) if request.ignore_key else keys
        return f"{move}; balance of notes differs by {distances[:, place].min():.3f}"

    return Ranking(1 / (1 + distances.min(axis=0).astype(np.float64)), reason)


def _evolution(request: Request, pool: Pool) -> Ranking:
    from indexer.similarity.evolution import FARTHEST, evolution_distances

    ours, theirs = request.subject.features.tonal_sequence, pool.tracks.sequences
    shifts = slice(12 if request.ignore_key else 1)
    places = np.arange(len(pool))
    if len(pool) > (size := _EVOLUTION_SHORTLIST + request.wanted):
        estimates = evolution_distances(ours, theirs, thinning=_EVOLUTION_THINNING)[:, shifts]
        places = np.sort(np.argsort(estimates.min(axis=1), kind="stable")[:size])
    distances = evolution_distances(ours, [theirs[place] for place in places])[:, shifts]

    def reason(place: int) -> str:
        row = distances[np.searchsorted(places, place)]
        return f"{interval(int(row.argmin()))}; paths through the keys lie {row.min():.1f} apart"

    return _of_shortlist(pool, places, 1 - distances.min(axis=1) / FARTHEST, reason)


def _contour(request: Request, pool: Pool, *, cross: bool) -> Ranking:
    subject = request.subject
    places = _shortlist(request, pool, _CONTOUR_SHORTLIST)
    theirs = [
        cross_contour(frames, subject.frames) if cross else contour(frames)
        for batch in pool.frames(places)
        for frames in batch
    ]
    distances = compression_distances(subject.features.contour, theirs)
    by_place = dict(zip(places.tolist(), distances, strict=True))
    return _of_shortlist(
        pool,
        places,
        1 - distances,
        lambda place: f"contours of harmony at a compression distance of {by_place[place]:.2f}",
    )


def _shortlist(request: Request, pool: Pool, length: int) -> Places:
    """The tracks to compare in full: all of a small pool, or else the likeliest versions."""
    size = length + request.wanted
    if len(pool) <= max(size, EXACT_UP_TO):
        return np.arange(len(pool))
    from indexer.similarity.screening import screen

    return screen(request.subject.frames, pool.sketches)[:size]


def _of_shortlist(
    pool: Pool, places: Places, scores: NDArray[np.floating], reason: Callable[[int], str]
) -> Ranking:
    spread = np.full(len(pool), np.nan)
    spread[places] = scores
    return Ranking(spread, reason, complete=len(places) == len(pool))
