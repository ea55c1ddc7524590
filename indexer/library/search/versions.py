"""Which of some tracks are copies or versions of one another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from indexer.features.spectrum import Floats
from indexer.library.search.candidates import Candidates
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.similarity.fingerprints import Fingerprint, possible_copies, same_recording
from indexer.similarity.shortlist import EXCERPT_STEPS, rough_strengths
from indexer.similarity.version import FIRST_TEMPOS, Performance
from indexer.similarity.version_evidence import Comparisons, Evidence, is_certain, usual_strength
from indexer.similarity.version_model import VERSION_THRESHOLD, version_score
from indexer.store.database import Database

# A match that scores less at the usual chance level is not worth measuring further.
_LEAST_HOPE = 0.4
# Among 40 tracks of covers80, one unrelated pair in 200 had a rough similarity above this, as did
# every pair that the full comparison calls versions. Short clips often have more.
_SUSPECTED = 3.0
_FEWEST_FOR_ROUGH = 16  # tracks; it is relative to the median, and fewer are quick anyway
_RIVALS = 12  # tracks that are matched in full to find a track's chance level


def version_groups(database: Database, ids: Sequence[int]) -> list[list[int]]:
    """Groups of two or more ids, all in ascending order. Only these tracks are read.

    The time grows with the square of their number, which should be a few hundred at most. A track
    with no key is in no group.
    """
    candidates = Candidates(database, Filters(ids=tuple(ids)), Measure.VERSION)
    labels = np.arange(len(candidates))
    for a, b in (*_copies(candidates), *_versions(candidates)):
        labels[labels == labels[b]] = labels[a]
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for label, track_id in zip(labels.tolist(), candidates.tracks.ids.tolist(), strict=True):
        groups[label].append(track_id)
    return [group for group in groups.values() if len(group) > 1]


def _copies(candidates: Candidates) -> Iterator[tuple[int, int]]:
    next(candidates.frames(np.arange(len(candidates))), None)  # one read is quicker than many
    for pair in possible_copies(candidates.descriptors):
        if same_recording(*map(Fingerprint, next(candidates.frames([*pair])))):
            yield pair


def _versions(candidates: Candidates) -> Iterator[tuple[int, int]]:
    """Each track is matched with its likeliest versions in turn, until one is none."""
    if (count := len(candidates)) < 2:
        return
    comparisons = Comparisons(candidates.descriptors, candidates.frames)
    tracks = comparisons.performances(range(count))
    similarities = _rough_similarity([*tracks.values()], candidates)
    nearest = [
        [b for b in np.argsort(-row, kind="stable").tolist() if b != a]
        for a, row in enumerate(similarities)
    ]

    def score(query: int, other: int) -> float:
        rows = np.array(sorted({other, *nearest[query][:_RIVALS]}))
        return version_score(comparisons.weigh(tracks[query], rows, query)[other])

    @cache
    def is_version(a: int, b: int) -> bool:
        match = tracks[a].match(tracks[b])
        usual = usual_strength(match.cells)
        if is_certain(match):
            return True
        if version_score(Evidence(match, usual, usual, match.cells)) < _LEAST_HOPE:
            return False
        return (score(a, b) + score(b, a)) / 2 >= VERSION_THRESHOLD

    for a, others in enumerate(nearest):
        for b in others:
            is_suspected = count < _FEWEST_FOR_ROUGH or similarities[a, b] > _SUSPECTED
            if not is_suspected or not is_version(min(a, b), max(a, b)):
                break
            yield a, b


def _rough_similarity(tracks: Sequence[Performance], candidates: Candidates) -> Floats:
    """Shape (n, n): the rough strengths both ways, each against its track's median."""
    rows, descriptors = np.arange(len(tracks)), candidates.descriptors
    strengths = np.array(
        [
            rough_strengths(each, descriptors, rows, FIRST_TEMPOS, 1, EXCERPT_STEPS)
            for each in tracks
        ]
    )
    strengths /= np.median(strengths, axis=1, keepdims=True) + 1
    return np.asarray(strengths + strengths.T, np.float32)
