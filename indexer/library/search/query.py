"""What a search starts from: an indexed track or any other file, whole or in part; a playlist."""

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from indexer.detection.estimate import Section
from indexer.errors import TonalError, UsageError
from indexer.features.spectrum import FRAME_SECONDS
from indexer.formats.registry import format_of
from indexer.library.analysis.chroma import CHROMA, SUMMARY
from indexer.library.analysis.harmony import DESCRIPTOR, KEY
from indexer.library.analysis.registry import Analysis, load_analyses
from indexer.library.analysis.rhythm import TEMPO
from indexer.library.tracks.lookup import find_track, is_indexed
from indexer.library.tracks.playlists import tracks_of_playlist
from indexer.records.track import Track
from indexer.similarity.descriptor import read_descriptors
from indexer.similarity.overall import Harmonies
from indexer.similarity.steps import Frames
from indexer.store.database import Database
from indexer.text import counted
from indexer.theory.keys import Key
from indexer.theory.tempo import TempoRange, refined

log = logging.getLogger(__name__)

_SHORTEST_EXCERPT = 3  # seconds; less holds no change of chord to search for


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Query:
    """The music to search for. The keys have the user's correction applied."""

    features: Analysis
    key: Key
    closing_key: Key
    confidence: float
    tempo: float | None
    track: Track | None
    """None for a file outside the library."""
    whole: Frames
    """The frames of the whole recording, of which `frames` begin `start` seconds in."""
    start: float = 0

    @property
    def frames(self) -> Frames:
        return self.features[CHROMA].frames

    @property
    def harmonies(self) -> Harmonies:
        chords = read_descriptors([self.features[DESCRIPTOR]]).chords
        return Harmonies(np.array([self.key.index]), self.features[SUMMARY][None], chords)


def playlist_named(wanted: str | Path | int) -> Path | None:
    """Words that merely end in ".m3u" are taken for a playlist too, so its absence is reported."""
    path = Path(os.path.expanduser(str(wanted)))
    return path if format_of(path).read else None


def playlist_queries(database: Database, playlist: Path) -> list[Query]:
    """One for each of its tracks that is in the library and has a key."""
    tracks = tracks_of_playlist(database, playlist)
    tonal = [track for track in tracks if track.key]
    if not tonal:
        lack = "has a key" if tracks else "is in the library"
        raise TonalError(f"no track of {playlist} {lack}, so there is nothing to search from")
    if keyless := len(tracks) - len(tonal):
        log.warning("%s: passed over %s with no key", playlist, counted(keyless, "track"))
    return _indexed_queries(database, tonal)


def find_query(
    database: Database, wanted: str | Path | int, start: float | None, end: float | None
) -> Query:
    """By path, words or id. A file that is not indexed is analysed, and nothing is stored."""
    path = Path(os.path.expanduser(str(wanted)))
    if not isinstance(wanted, int) and os.path.isfile(path) and not is_indexed(database, path):
        query = _query_from_file(path, database.tempo_range)
    else:
        query = indexed_query(database, find_track(database, wanted))
    return query if start is None and end is None else _excerpt(query, start or 0, end)


def indexed_query(database: Database, track: Track) -> Query:
    return _indexed_queries(database, [track])[0]


def _indexed_queries(database: Database, tracks: Sequence[Track]) -> list[Query]:
    with database.read() as session:
        features = load_analyses(session, [track.id for track in tracks])
    return [_stored_query(each, features.get(each.id)) for each in tracks]


def _stored_query(track: Track, features: Analysis | None) -> Query:
    if not track.key:
        raise _no_key(track.path, track.no_key_reason)
    if features is None or CHROMA.name in features.stale:
        raise TonalError(f"{track.path} must be analysed again; run `tonal scan`")
    features = features.refreshed()
    return Query(
        features=features,
        key=track.key,
        closing_key=track.closing_key or track.key,
        confidence=track.confidence,
        tempo=track.tempo,
        track=track,
        whole=features[CHROMA].frames,
    )


def _query_from_file(path: Path, tempo_range: TempoRange | None) -> Query:
    from indexer.library.analysis.measuring import analyse  # only these load FFmpeg and mutagen
    from indexer.tags.reading import read_tags

    features = analyse(path).features
    estimate, pulse = features[KEY], features[TEMPO]
    if not estimate.key:
        raise _no_key(path, estimate.no_key_reason)
    return Query(
        features=features,
        key=estimate.key,
        closing_key=estimate.closing_key or estimate.key,
        confidence=estimate.confidence,
        tempo=refined(read_tags(path).bpm, pulse.within(tempo_range)[0] if pulse else None),
        track=None,
        whole=features[CHROMA].frames,
    )


def _excerpt(query: Query, start: float, end: float | None) -> Query:
    duration = len(query.whole) * FRAME_SECONDS
    if not 0 <= start < duration:
        raise UsageError(f"the track lasts {duration:.0f} s, so --from cannot be {start:g} s")
    end = duration if end is None else min(end, duration)
    if not end - start >= _SHORTEST_EXCERPT:
        raise UsageError(
            f"{start:g} s to {end:.4g} s is too little to search for; "
            f"end the excerpt at least {_SHORTEST_EXCERPT} s after its start"
        )
    first = math.floor(start / FRAME_SECONDS)
    frames = query.whole[first : math.ceil(end / FRAME_SECONDS)]
    if not frames.any():
        raise TonalError(f"the track is silent from {start:g} s to {end:.4g} s; try another part")

    # The whole track's sections know the keys better than a few seconds analysed alone could.
    estimate = query.features[KEY]
    sections = [
        Section(section.start, query.key if section.key == estimate.key else section.key)
        for section in estimate.sections
        if section.start < end
    ] or [Section(0, query.key)]
    ends = [*(section.start for section in sections[1:]), end]
    longest, _ = max(
        zip(sections, ends, strict=True), key=lambda span: span[1] - max(span[0].start, start)
    )
    return replace(
        query,
        features=Analysis({CHROMA: replace(query.features[CHROMA], frames=frames)}),
        key=longest.key,
        closing_key=sections[-1].key,
        start=first * FRAME_SECONDS,
    )


def _no_key(path: Path, reason: str | None) -> TonalError:
    return TonalError(
        f"{path} has no key ({reason}), so nothing is tonally like it; "
        "if it has one, index it and give it with `tonal set-key`"
    )
