"""What a file's tags say of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import FileError, UnreadableFileError
from indexer.tags.containers import open_container, side_fields
from indexer.tags.fields import Field, OversizeError, Role, UnsafeError
from indexer.tags.id3v1 import genre_name
from indexer.theory.keys import Key
from indexer.theory.notation import read_key

MAX_TEXT = 500  # characters; the longest titles of classical movements have about 300
_FASTEST_BPM = 1000
_SURROGATE = re.compile("[\ud800-\udfff]")
_CONTROLS = re.compile("[\x01-\x1f\x7f-\x9f\ufeff\ufffe]+")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Tags:
    """`key_text` is the key field as it stands, and `key` what it spells if we can read it."""

    artist: str | None = None
    title: str | None = None
    album: str | None = None
    genre: str | None = None
    bpm: float | None = None
    key_text: str | None = None
    key: Key | None = None


def read_tags(path: Path) -> Tags:
    """The tags of a file of any format; empty if it has none, or none that can be parsed.

    Texts are valid Unicode on one line, of at most `MAX_TEXT` characters, with "; " between
    several values. Raises `FileError` if the file cannot be read, or if its tags exceed
    `MAX_TAG_BYTES` (64 MB) or `MAX_PARTS` (50,000) fields.
    """
    try:
        with path.open("rb") as file:
            container = open_container(file)
            own = container.tag.fields
            sources = (own, list(side_fields(file, container.family)))
    except OversizeError as error:
        raise FileError(path, str(error)) from error
    except UnsafeError:
        return Tags()
    except OSError as error:
        raise UnreadableFileError(path, error.strerror or str(error)) from error

    def text(role: Role) -> str | None:
        values = _values(sources[0], role) or _values(sources[1], role)[:1]
        if role == Role.GENRE:
            values = [name for value in values for name in genre_name(value).split("\0") if name]
        return "; ".join(dict.fromkeys(values))[:MAX_TEXT] or None

    key_text = key_text_of(own)
    return Tags(
        artist=text(Role.ARTIST),
        title=text(Role.TITLE),
        album=text(Role.ALBUM),
        genre=text(Role.GENRE),
        bpm=_bpm(text(Role.BPM) or ""),
        key_text=key_text,
        key=read_key(key_text or ""),
    )


def key_text_of(fields: Sequence[Field]) -> str | None:
    """The first text that spells a key, or else whatever a field meant for a key holds."""
    texts = key_texts_of(fields)
    return next(filter(read_key, texts), texts[0] if texts else None)


def key_texts_of(fields: Sequence[Field]) -> list[str]:
    return [*_values(fields, Role.KEY), *filter(read_key, _values(fields, Role.SHARED_KEY))]


def printable(text: str) -> str:
    """Text that a database and a terminal can take."""
    text = text[:MAX_TEXT]
    if _SURROGATE.search(text):
        # Bytes that are not UTF-8 mostly come from an old Windows tagger.
        text = _SURROGATE.sub(_from_windows, text)
    return _CONTROLS.sub(" ", text.replace("\0", " ")).strip()


def _from_windows(found: re.Match[str]) -> str:
    byte = ord(found[0]) - 0xDC00
    return bytes([byte]).decode("cp1252", "replace") if 0x80 <= byte <= 0xFF else "\ufffd"


def _values(fields: Sequence[Field], role: Role) -> list[str]:
    texts = (field.text[:MAX_TEXT] for field in fields if field.role == role)
    values = (printable(value) for text in texts for value in text.split("\0"))
    return [value for value in values if value]


def _bpm(text: str) -> float | None:
    found = _NUMBER.match(text)
    bpm = float(found[0].replace(",", ".")) if found else 0
    return bpm if 0 < bpm <= _FASTEST_BPM else None
