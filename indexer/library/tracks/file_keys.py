"""The key of any file, by any of the three methods, and its tempo. It needs no database."""

import logging
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from indexer.detection.notes import keys_by_notes
from indexer.detection.template import keys_by_template
from indexer.detection.titles import Heard, written_keys
from indexer.errors import FileError
from indexer.library.analysis.chroma import CHROMA, NOTES, SEQUENCE
from indexer.library.analysis.harmony import KEY
from indexer.library.analysis.registry import Analysis
from indexer.library.analysis.rhythm import TEMPO
from indexer.library.indexing.sheet_names import is_sheet_name, sheets_in
from indexer.library.indexing.titles import title_key_of
from indexer.library.settings import Settings
from indexer.records.choices import KeyMethod
from indexer.records.track import mpd_name_of
from indexer.system import host
from indexer.theory.keys import MAJOR_SCALE, Key
from indexer.theory.notation import Notation, format_key
from indexer.theory.tempo import refined

if TYPE_CHECKING:
    from indexer.tags.reading import Tags

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class FileKey:
    path: Path
    artist: str | None
    title: str | None
    duration: float
    key: Key | None
    confidence: float
    """The model's chance that the key is right. For the other methods, see `keys_by_method`."""
    runner_up: Key | None
    no_key_reason: str | None
    tagged_key: Key | None
    bpm: float | None = None
    """From the tag."""
    detected_tempo: float | None = None
    tempo_confidence: float = 0
    file_start: float | None = None
    """This and the rest are as in `Track`, but `written_key` goes by the file's own title only."""
    file_end: float | None = None
    mpd_name: str | None = None
    title_key: Key | None = None
    written_key: Key | None = None

    @property
    def tempo(self) -> float | None:
        return refined(self.bpm, self.detected_tempo)

    @property
    def name(self) -> str:
        return self.path.name if self.file_start is None else f"{self.path.name}: {self.title}"

    @property
    def camelot(self) -> str | None:
        return format_key(self.key, Notation.CAMELOT) if self.key else None


def file_key(path: Path, method: KeyMethod, settings: Settings) -> FileKey:
    """Raises `FileError` if the file is not audio that can be read."""
    from indexer.library.analysis.measuring import analyse  # only this loads FFmpeg
    from indexer.tags.reading import read_tags

    path = Path(os.path.abspath(os.path.expanduser(path)))
    opened = Path(host.long_path(path))
    found, tags = analyse(opened), read_tags(opened, settings.tag_encoding)
    return _judged(path, tags, found.duration, found.features, method, settings)


def song_keys(path: Path, method: KeyMethod, settings: Settings) -> list[FileKey]:
    """The key of each song, if `path` is an album in one file or a cue sheet. Otherwise empty."""
    from indexer.library.indexing.sheets import audio_of_sheet

    path = Path(os.path.abspath(os.path.expanduser(path)))
    if not is_sheet_name(path.name):
        return _song_keys(path, method, settings) if settings.cue_sheets else []
    albums = audio_of_sheet(path, settings.tag_encoding)
    if not (keys := [key for album in albums for key in _song_keys(album, method, settings)]):
        raise FileError(path, "it divides no audio file into songs; name the audio files")
    return keys


def _song_keys(path: Path, method: KeyMethod, settings: Settings) -> list[FileKey]:
    from indexer.library.analysis.measuring import analyse_songs
    from indexer.library.indexing.sheets import divide, named
    from indexer.tags.reading import Tags, read_tags

    opened, encoding = Path(host.long_path(path)), settings.tag_encoding
    tags, digest, duration = read_tags(opened, encoding), sheets_in(path.parent), None
    tried = None
    while (division := divide(path, digest, tags.sheets, encoding, duration)) != tried:
        if not division.songs:
            if division.warning:
                log.warning("%s: %s", path, division.warning)
            return []
        found, analyses = analyse_songs(opened, division.starts, lambda each: each)
        tried, duration = division, found.duration
    keys = []
    ends = [*division.starts[1:], found.duration]
    for song, end, features in zip(division.songs, ends, analyses, strict=True):
        song = named(song, tags, path)
        own, seconds = Tags(song.artist, song.title), round(end - song.start, 6)
        judged = _judged(path, own, seconds, features, method, settings)
        mpd_name = mpd_name_of(song.sheet, song.mpd_number)
        keys.append(replace(judged, file_start=song.start, file_end=end, mpd_name=mpd_name))
    return keys


def _judged(
    path: Path,
    tags: "Tags",
    duration: float,
    features: Analysis,
    method: KeyMethod,
    settings: Settings,
) -> FileKey:
    estimate, pulse = features[KEY], features[TEMPO]
    key, runner_up, confidence = estimate.key, estimate.runner_up, estimate.confidence
    if key and method != KeyMethod.MODEL:  # the papers' methods would name a key for any noise
        key, runner_up, confidence = keys_by_method(method, features)
    heard = Heard(key, confidence, title_key_of(tags.title, path))
    if method == KeyMethod.MODEL:
        confidence = heard.titled_confidence or confidence
    tempo, tempo_confidence = pulse.within(settings.tempo_range) if pulse else (None, 0.0)
    return FileKey(
        path=path,
        artist=tags.artist,
        title=tags.title,
        duration=duration,
        key=key,
        confidence=round(confidence, 4),
        runner_up=runner_up,
        no_key_reason=estimate.no_key_reason,
        tagged_key=tags.key,
        bpm=tags.bpm,
        detected_tempo=tempo,
        tempo_confidence=tempo_confidence,
        title_key=heard.title_key,
        written_key=written_keys([heard])[0],
    )


def keys_by_method(method: KeyMethod, features: Analysis) -> tuple[Key, Key, float]:
    """The best key by a paper's method, the next best, and a share that is not calibrated.

    For templates it is the share of windows in that key; for notes, of notes in its scale.
    """
    if method == KeyMethod.TEMPLATE:
        best, second = keys_by_template(features[CHROMA].frames)[:2]
        agreeing = features[SEQUENCE] == best.index
        return best, second, float(agreeing.sum() / max(1, len(agreeing)))
    counts = features[NOTES]
    best, second = keys_by_notes(counts)[:2]
    in_scale = np.roll(counts, -best.signature)[[*MAJOR_SCALE]].sum()
    return best, second, int(in_scale) / max(1, int(counts.sum()))
