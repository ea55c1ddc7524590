"""Cue sheets, as rippers and people save them. docs/reference/formats.md has the rules."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from indexer.records.files import Song
from indexer.text import clock

SUFFIX = ".cue"
LARGEST_MB = 1
_MOST_TRACKS = 999
_LONGEST_TEXT = 500
_SHORTEST_HIDDEN_SONG = 20  # seconds; anything shorter before track 1 is a gap or a needle drop
_FRAMES_A_SECOND = 75

_COMMAND = re.compile(r"[\s\"]*(?:REM\s+(?=GENRE|COMPOSER))?([A-Z]+)\b\s*(.*)", re.IGNORECASE)
_FILE_TYPE = re.compile(r"(?<=[\s\"'])(WAVE?|MP3|AIFF?|BINARY|MOTOROLA|FLAC|APE|WV)$", re.I)
_TRACK = re.compile(r"(\d{1,9})\s*(\S*).*")
_INDEX = re.compile(r"(\d{1,9})\s+(\d{1,6}):(\d{1,2})(?:[:.,](\d{1,3}))?(?:\s.*)?")
_NOT_IN_TEXTS = re.compile("[\x00-\x1f\x7f-\x9f\ufeff\ud800-\udfff]+")
_NAMES = {
    "TITLE": "title",
    "PERFORMER": "artist",
    "SONGWRITER": "composer",
    "COMPOSER": "composer",
    "GENRE": "genre",
}


class SheetError(Exception):
    """Why a sheet cannot be used."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)


@dataclass(slots=True)
class SheetFile:
    """One FILE of a sheet, and the songs that start in it."""

    name: str
    """Without any folder."""
    line: int = 0
    songs: list[Song] = field(default_factory=list)


@dataclass(slots=True)
class _Track:
    number: int
    line: int
    is_audio: bool
    names: dict[str, str] = field(default_factory=dict)
    start: tuple[SheetFile, float, int] | None = None
    """The file, the seconds and the line of its INDEX 01."""


def read_sheet(text: str) -> list[SheetFile]:
    """The files that hold audio. Raises `SheetError`."""
    files, tracks, disc = [SheetFile("")], list[_Track](), dict[str, str]()
    for line, content in enumerate(re.split(r"\r?\r?\n|\r", text.replace("\ufeff", "")), 1):
        found = _COMMAND.fullmatch(content[: 2 * _LONGEST_TEXT].rstrip())
        command, rest = (found[1].upper(), found[2]) if found else ("", "")
        if command == "FILE":
            name = _unquoted(re.sub(r'(?<=")\s+\w+$', "", _FILE_TYPE.sub("", rest).strip()))
            files.append(SheetFile(re.split(r"[/\\]", name)[-1], line))
        elif command == "TRACK" and (track := _TRACK.fullmatch(rest)):
            is_data = track[2].upper().startswith(("MODE", "CDI"))
            tracks.append(_Track(int(track[1]), line, not is_data))
            if len(tracks) > _MOST_TRACKS:
                raise SheetError(f"it has over {_MOST_TRACKS} tracks", line)
        elif command == "INDEX" and tracks:
            index, seconds = _index(rest, line)
            if index == 1 and tracks[-1].start:
                raise SheetError(f"track {tracks[-1].number} starts a second time", line)
            if index == 1:
                tracks[-1].start = (files[-1], seconds, line)
        elif command in _NAMES and (value := _unquoted(rest)):
            (tracks[-1].names if tracks else disc).setdefault(_NAMES[command], value)
    for place, each in enumerate((each for each in tracks if each.is_audio), 1):
        if not each.start:
            raise SheetError(f"track {each.number} has no INDEX 01", each.line)
        file, seconds, line = each.start
        names = {**disc, "title": None, **each.names}
        file.songs.append(
            Song(
                seconds,
                each.number,
                line,
                title=names["title"],
                artist=names.get("artist"),
                album=disc.get("title"),
                album_artist=disc.get("artist"),
                composer=names.get("composer"),
                genre=names.get("genre"),
                mpd_number=place,
            )
        )
    if not tracks:
        raise SheetError("it has no TRACK")
    return [file for file in files if file.songs]


def fitted(songs: Sequence[Song], duration: float | None) -> list[Song]:
    """Check the songs' times against the file's `duration`, and add a hidden first song if any.

    Raises `SheetError` if the times are out of order or past the end.
    """
    for before, song in pairwise(songs):
        if song.start <= before.start:
            cause = f"track {song.number} does not start after track {before.number}"
            raise SheetError(cause, song.line)
    for song in songs:
        if duration is not None and song.start > duration - 1 / _FRAMES_A_SECOND:
            times = f"{clock(song.start)}, but the audio ends at {clock(duration)}"
            raise SheetError(f"track {song.number} starts at {times}", song.line)
    first = songs[0]
    if first.start < _SHORTEST_HIDDEN_SONG or first.number > 1:
        return [*songs]
    artist = first.album_artist or first.artist
    return [replace(first, start=0, number=0, title=None, artist=artist, mpd_number=None), *songs]


def _index(text: str, line: int) -> tuple[int, float]:
    if not (found := _INDEX.fullmatch(text)):
        raise SheetError(f"'{_unquoted(text)[:40]}' is not an index, such as 01 04:05:50", line)
    index, minutes, seconds, frames = (int(each or 0) for each in found.groups())
    return index, round(60 * minutes + seconds + frames / _FRAMES_A_SECOND, 6)


def _unquoted(text: str) -> str:
    """Quotes inside a value stay, and the closing quote may be missing."""
    text = _NOT_IN_TEXTS.sub(" ", text).strip()
    for opening, closing in ('""', "“”", "''"):
        if text.startswith(opening) and text.endswith(closing):
            text = text[1:-1]
            break
    else:
        text = text.removeprefix('"') if text.count('"') == 1 else text
    return text.strip()[:_LONGEST_TEXT]
