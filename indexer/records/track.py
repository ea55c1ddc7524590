"""A track. Each field's SQL, JSON, CSV, sort order and column all come from its entry here."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from indexer.errors import UsageError
from indexer.text import clock
from indexer.theory.keys import Key, Relation
from indexer.theory.notation import Notation, format_key

ENERGIES = range(1, 11)
PRINTED_CONFIDENCE = "round(confidence::DOUBLE, 4)"
"""In SQL. Filters and sorting go by it too, so that they agree with what a user reads."""
_MPD_NAME = "sheet || '/track' || lpad(mpd_number::VARCHAR, 4, '0')"


@dataclass(frozen=True, slots=True)
class Field:
    """How a field of `Track` differs from a plain one, which is a printed column of `catalogue`."""

    sql: str = ""
    """Its value in the view `catalogue`, unless that has it under the same name."""
    sort: str = ""
    """In SQL, what `--sort` goes by. Without it, `--sort` does not offer the field."""
    heading: str = ""
    """The heading of its column on the page. columns.js may give the column its own format."""
    printed: bool = True
    """Whether JSON and CSV have it."""
    followed_by: str = ""
    """A property that is printed after it."""


@dataclass(frozen=True, slots=True)
class Track:
    """A file, or a song in one. The user's correction, if any, is its `key`, at confidence 1."""

    id: int
    path: Annotated[Path, Field(sort="path")]
    artist: Annotated[str | None, Field(sort="lower(strip_accents(artist))", heading="Artist")]
    title: Annotated[
        str | None,
        Field(sort="lower(strip_accents(coalesce(title, parse_filename(path))))", heading="Title"),
    ]
    album: Annotated[str | None, Field(sort="lower(strip_accents(album))", heading="Album")]
    genre: str | None
    bpm: float | None
    duration: Annotated[float, Field(sort="duration", heading="Time")]
    """Seconds."""
    key: Annotated[
        Key | None, Field(sort="lpad(camelot(key), 3, '0')", heading="Key", followed_by="camelot")
    ]
    confidence: Annotated[float, Field(PRINTED_CONFIDENCE, sort=PRINTED_CONFIDENCE, heading="Sure")]
    runner_up: Key | None
    no_key_reason: str | None
    opening_key: Key | None
    closing_key: Key | None
    corrected: Annotated[bool, Field("correction IS NOT NULL")]
    tagged_key: Annotated[Key | None, Field(followed_by="mismatch")]
    """The key in the file's tag, if it holds one that can be read."""
    tag_text: Annotated[str | None, Field(printed=False)]
    """That tag as it is spelled."""
    cluster: Annotated[int | None, Field(sort="cluster", heading="Cluster")]
    missing: bool
    audio_id: Annotated[str, Field(printed=False)]
    """A digest of the coded audio, the same for two copies of a file whatever their tags."""
    album_artist: str | None = None
    warning: str | None = None
    """What is wrong with the file, such as that it is shorter than its header says."""
    tempo: Annotated[float | None, Field(sort="tempo", heading="BPM")] = None
    """The user's correction, or else the tag's `bpm`, or else `detected_tempo`."""
    detected_tempo: float | None = None
    """Folded into the setting `tempo_range`. None with no pulse, and until it is measured."""
    tempo_confidence: float | None = None
    """The chance that `detected_tempo` is right: 0 with no pulse, and None until it is measured."""
    tempo_corrected: Annotated[bool, Field("own_tempo IS NOT NULL")] = False
    file_start: float | None = None
    """With `file_end`, a song's place in its album's file, in seconds. None for a whole file."""
    file_end: float | None = None
    mpd_name: Annotated[str | None, Field(_MPD_NAME, printed=False)] = None
    """What MPD calls a song within its folder, as in "album.cue/track0003", if it lists it."""
    energy: Annotated[int | None, Field(sort="energy", heading="Energy")] = None
    """From 1, calm, to 10, intense. None with too little sound, and until it is measured."""
    title_key: Key | None = None
    """The key that its title names, or its file's name if it has no title."""
    written_key: Key | None = None
    """The key of its score, if titles show that it is played at another pitch. Otherwise None."""

    @property
    def name(self) -> str:
        """Artist and title, or the title alone, or else the name of the file."""
        if not self.title:
            return self.path.name
        return f"{self.artist} - {self.title}" if self.artist else self.title

    @property
    def camelot(self) -> str | None:
        return format_key(self.key, Notation.CAMELOT) if self.key else None

    @property
    def mismatch(self) -> Relation | None:
        """How the file's tag disagrees with our key, if it does."""
        if self.key and self.tagged_key and self.tagged_key not in (self.key, self.written_key):
            return self.key.relation_to(self.tagged_key)
        return None

    def has_unsure_tempo(self, threshold: float) -> bool:
        """Whether its `tempo` is a detected one that `tag --bpm` would not write."""
        is_detected = bool(self.tempo) and not (self.tempo_corrected or self.bpm)
        return bool(is_unsure(is_detected, self.tempo_confidence or 0, threshold))


FIELDS: dict[str, Field] = {
    name: getattr(hint, "__metadata__", [Field()])[0]
    for name, hint in Track.__annotations__.items()
}
HEADINGS = {name: field.heading for name, field in FIELDS.items() if field.heading}
PRINTED_FIELDS = tuple(
    printed
    for name, field in FIELDS.items()
    for printed in (name, field.followed_by)
    if printed and field.printed
)


def mpd_name_of(sheet: str | None, number: int | None) -> str | None:
    """As `Track.mpd_name`, for a song that is not read as a `Track`."""
    return f"{sheet}/track{number:04}" if number else None


def place_of(track: Track) -> str:
    """Its path for people to read. For a song, the times within the file are added."""
    if track.file_start is None or track.file_end is None:
        return str(track.path)
    return f"{track.path} (the song from {clock(track.file_start)} to {clock(track.file_end)})"


def is_unsure(is_known: Any, confidence: Any, threshold: float) -> Any:
    """Whether there is a key or tempo, but with too little confidence for `tag` to write it.

    It takes the values of one track, or arrays of them.
    """
    return is_known & (confidence < threshold)


class SortField(StrEnum):
    """The fields that have a `sort`, in the order that the help lists them."""

    PATH = "path"
    ARTIST = "artist"
    TITLE = "title"
    KEY = "key"
    TEMPO = "tempo"
    CONFIDENCE = "confidence"
    DURATION = "duration"
    ENERGY = "energy"
    ALBUM = "album"
    CLUSTER = "cluster"


@dataclass(frozen=True, slots=True)
class Order:
    """How tracks are listed. Those that lack the field come last either way. Ties go by path."""

    by: SortField | None = None
    """None is the order of the filters' playlist, or else by path."""
    reverse: bool = False
    limit: int | None = None

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise UsageError(f"--limit must be at least 1, not {self.limit}")


USUAL_ORDER = Order()


@dataclass(frozen=True, slots=True)
class Correction:
    path: Path
    audio_id: str | None
    key: Key | None
    tempo: float | None = None
