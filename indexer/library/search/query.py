"""What a search starts from: a track or another audio file, an excerpt of one, or a playlist."""

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from indexer.detection.estimate import Section
from indexer.detection.sound import NO_SOUND, SOUND_RECORD
from indexer.errors import FileError, TonalError, UsageError
from indexer.features.spectrum import FRAME_SECONDS
from indexer.formats.registry import format_of
from indexer.library.analysis.chroma import CHROMA, SUMMARY
from indexer.library.analysis.harmony import DESCRIPTOR, KEY, RUNS
from indexer.library.analysis.registry import Analysis, load_analyses
from indexer.library.analysis.rhythm import RHYTHM, TEMPO
from indexer.library.analysis.sound import SOUND, TIMBRE
from indexer.library.search.candidates import BY_SOUND
from indexer.library.tracks.lookup import find_track, is_indexed
from indexer.library.tracks.playlists import tracks_of_playlist
from indexer.records.choices import Measure
from indexer.records.track import Track
from indexer.similarity.chords import CHORD_RUNS
from indexer.similarity.descriptor import read_descriptors
from indexer.similarity.harmony import Harmonies
from indexer.similarity.sound import Sounds
from indexer.similarity.steps import Frames
from indexer.store.database import Database
from indexer.system import host
from indexer.text import counted
from indexer.theory.keys import Key
from indexer.theory.tempo import TempoRange, refined

log = logging.getLogger(__name__)

_SHORTEST_EXCERPT = 3  # seconds; less holds no change of chord to search for


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Query:
    """The music to search for. The keys have the user's correction applied."""

    path: Path
    features: Analysis
    known_key: Key | None
    no_key_reason: str | None
    known_closing_key: Key | None
    sound: bytes | None
    """None until a scan has measured it."""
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
    def key(self) -> Key:
        """Raises `TonalError` if there is none."""
        if not self.known_key:
            raise self.refusal()
        return self.known_key

    @property
    def closing_key(self) -> Key:
        return self.known_closing_key or self.key

    @property
    def has_sound(self) -> bool:
        return self.sound not in (None, NO_SOUND)

    @property
    def sounds(self) -> Sounds:
        return np.frombuffer(self.sound or NO_SOUND, SOUND_RECORD)

    @property
    def harmonies(self) -> Harmonies:
        return Harmonies(
            np.array([self.key.index]),
            np.array([self.confidence], np.float32),
            self.features[SUMMARY][None],
            read_descriptors([self.features[DESCRIPTOR]]).chords,
            np.frombuffer(self.features[RUNS], CHORD_RUNS),
        )

    def serves(self, measure: Measure) -> bool:
        """Whether it has what this measure compares."""
        by_key = self.known_key is not None and measure != Measure.SOUND
        return by_key or (self.has_sound and measure in BY_SOUND)

    def refusal(self) -> TonalError:
        """The error that says why a measure cannot search from this query."""
        no_key = f"{self.path} has no key ({self.no_key_reason})"
        give_key = "if it has a key, index it and give that with `tonal set-key`"
        if self.sound is None:
            lack = f"the sound of {self.path}" if self.known_key else f"{no_key}, and its sound"
            return TonalError(f"{lack} is not measured yet; run `tonal scan`")
        if self.known_key:
            return TonalError(f"{self.path} has too little sound to compare; it needs 3 s")
        if self.has_sound:
            return TonalError(f"{no_key}, so only `--by sound` can compare it; {give_key}")
        return TonalError(f"{no_key}, and too little sound to compare; {give_key}")


def playlist_named(wanted: str | Path | int) -> Path | None:
    """The playlist that `wanted` names by its suffix, whether or not that file exists."""
    path = Path(os.path.expanduser(str(wanted)))
    return path if format_of(path).read or format_of(path).playlists else None


def playlist_queries(
    database: Database, playlist: Path, name: str | None, measure: Measure
) -> list[Query]:
    """A query for each of the playlist's indexed tracks that has what the measure compares."""
    tracks = tracks_of_playlist(database, playlist, name)
    queries = [each for each in _indexed_queries(database, tracks) if each.serves(measure)]
    needed = "measured sound" if measure == Measure.SOUND else "key"
    if not queries:
        lack = f"has a {needed}" if tracks else "is in the library"
        raise TonalError(f"no track of {playlist} {lack}, so there is nothing to search from")
    if left := len(tracks) - len(queries):
        log.warning("%s: passed over %s with no %s", playlist, counted(left, "track"), needed)
    return queries


def find_query(
    database: Database,
    wanted: str | Path | int,
    measure: Measure,
    start: float | None = None,
    end: float | None = None,
) -> Query:
    """Find it by path, words or id. A file outside the library is analysed, and not stored."""
    path = Path(os.path.expanduser(str(wanted)))
    if not isinstance(wanted, int) and os.path.isfile(path) and not is_indexed(database, path):
        query = _query_from_file(path, database.tempo_range)
    else:
        query = indexed_query(database, find_track(database, wanted))
    if not query.serves(measure):
        raise query.refusal()
    if start is None and end is None:
        return query
    excerpt = _excerpt(query, start or 0, end)
    return _with_own_sound(excerpt) if measure in BY_SOUND and query.has_sound else excerpt


def indexed_query(database: Database, track: Track) -> Query:
    return _indexed_queries(database, [track])[0]


def _indexed_queries(database: Database, tracks: Sequence[Track]) -> list[Query]:
    with database.read() as session:
        features = load_analyses(session, [track.id for track in tracks])
    return [_stored_query(each, features.get(each.id)) for each in tracks]


def _stored_query(track: Track, features: Analysis | None) -> Query:
    if features is None or CHROMA.name in features.stale:
        raise TonalError(f"{track.path} must be analysed again; run `tonal scan`")
    features = features.refreshed()
    needs_audio = SOUND.name in features.stale and {TIMBRE.name, RHYTHM.name} & features.stale
    return Query(
        path=track.path,
        features=features,
        known_key=track.key,
        no_key_reason=track.no_key_reason,
        known_closing_key=track.closing_key,
        sound=None if needs_audio else features[SOUND],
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
    return Query(
        path=path,
        features=features,
        known_key=estimate.key,
        no_key_reason=estimate.no_key_reason,
        known_closing_key=estimate.closing_key,
        sound=features[SOUND],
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
    features = Analysis({CHROMA: replace(query.features[CHROMA], frames=frames)})
    excerpt = replace(query, features=features, start=first * FRAME_SECONDS)
    if not query.known_key:
        return excerpt

    # The whole track's sections know the keys better than a few seconds analysed alone could.
    correction = query.key if query.track and query.track.corrected else None
    settled = query.features[KEY].settled_sections(correction)
    sections = [section for section in settled if section.start < end] or [Section(0, query.key)]
    ends = [*(section.start for section in sections[1:]), end]
    longest, _ = max(
        zip(sections, ends, strict=True), key=lambda span: span[1] - max(span[0].start, start)
    )
    return replace(excerpt, known_key=longest.key, known_closing_key=sections[-1].key)


def _with_own_sound(excerpt: Query) -> Query:
    """Measure the excerpt's sound in the file. If that fails, keep the whole track's sound."""
    from indexer.library.analysis.measuring import analyse_songs

    start = excerpt.start + ((excerpt.track and excerpt.track.file_start) or 0)
    cuts = [start, start + len(excerpt.frames) * FRAME_SECONDS]
    try:
        path = Path(host.long_path(excerpt.path))
        _, sounds = analyse_songs(path, cuts, lambda features: features[SOUND], [SOUND])
    except FileError as error:
        log.warning("the sound of the whole track stands in for that of the excerpt: %s", error)
        return excerpt
    return replace(excerpt, sound=sounds[0]) if sounds and sounds[0] != NO_SOUND else excerpt
