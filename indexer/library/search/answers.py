"""Choosing the answers from a ranking: copies are merged, and `--per-artist` is applied."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from indexer.library.search.candidates import Candidates
from indexer.library.search.query import Query
from indexer.library.search.ranking import Ranking
from indexer.similarity.fingerprints import Fingerprint, same_recording

# Copies rank close together. So we look a little past the limit, and past an artist's limit, for
# copies of the last answers, and compare a track only with the most recent answers.
SPARE = 10
_SPARE_OF_ARTIST = 5
_RECENT = 500


@dataclass(frozen=True, slots=True)
class AnswerLimits:
    limit: int
    all_copies: bool
    per_artist: int
    artists: NDArray[np.int32]
    """For each row, a number that stands for its artist."""


@dataclass(slots=True)
class Answer:
    """A recording: its best-ranked row, and the copies met since."""

    row: int
    copies: list[int] = field(default_factory=list)


def choose_answers(
    queries: Sequence[Query], candidates: Candidates, ranking: Ranking, limits: AnswerLimits
) -> tuple[list[Answer], int]:
    """The answers, and the number of the queries' own copies that were passed over.

    If the query is a file outside the library, its copies are answers: the user may be after them.
    """
    order = ranking.order()
    indexed = {query.track.id: query.whole for query in queries if query.track}
    order = order[~np.isin(candidates.ids[order], [*indexed])]
    own = [] if limits.all_copies else [*map(Fingerprint, indexed.values())]
    allowed, artists = limits.per_artist, limits.artists
    met: Counter[int] = Counter()  # recordings, by artist

    def fingerprints() -> Iterator[tuple[int, Fingerprint]]:
        wanted = (int(row) for row in order if met[artists[row]] < allowed + _SPARE_OF_ARTIST)
        size = min(limits.limit + SPARE, _RECENT)
        while rows := [*islice(wanted, size)]:
            frames = (each for batch in candidates.frames(rows) for each in batch)
            yield from zip(rows, map(Fingerprint, frames), strict=True)
            size = min(2 * size, _RECENT)

    answers: list[Answer] = []
    recent: deque[tuple[Fingerprint, Answer]] = deque(maxlen=0 if limits.all_copies else _RECENT)
    own_copies = 0
    for row, fingerprint in fingerprints():
        if any(same_recording(each, fingerprint) for each in own):
            own_copies += 1
        elif original := next((a for each, a in recent if same_recording(each, fingerprint)), None):
            original.copies.append(row)
        else:
            recent.append((fingerprint, answer := Answer(row)))
            met[artists[row]] += 1
            if met[artists[row]] <= allowed:
                answers.append(answer)
        if len(answers) >= limits.limit + SPARE // 2:
            break
    better = [answer for answer in answers if not ranking.is_last_resort(answer.row)]
    return (better or answers)[: limits.limit], own_copies
