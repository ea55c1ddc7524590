"""What a file's tags say of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from indexer.errors import FileError, UnreadableFileError
from indexer.system import host
from indexer.tags.code_pages import decoded
from indexer.tags.containers import Container
from indexer.tags.cue_sheets import Embedded, embedded_sheets
from indexer.tags.fields import COMMENTS, DECIMAL_BPM_NAMES, Role, Tag
from indexer.tags.id3v1 import genre_name
from indexer.tags.splices import UnsafeError
from indexer.theory.keys import Key
from indexer.theory.notation import keys_in_comment, read_key

MAX_TEXT = 500  # characters; the longest titles of classical movements have about 300
_CONTROLS = re.compile("[\x01-\x1f\x7f-\x9f\ufeff\ufffe]+")
_TEMPO = re.compile(r"(\d{1,6})(?!\d)(?:[.,](\d+))?", re.ASCII)
_FASTEST_BPM = 1000
NAME_ROLES = (Role.ARTIST, Role.TITLE, Role.ALBUM, Role.GENRE, Role.ALBUM_ARTIST, Role.COMPOSER)


@dataclass(frozen=True, slots=True)
class Tags:
    """`key_text` is the key as it stands in the file, and `key` what it spells if we can tell."""

    artist: str | None = None
    title: str | None = None
    album: str | None = None
    genre: str | None = None
    bpm: float | None = None
    key_text: str | None = None
    key: Key | None = None
    album_artist: str | None = None
    composer: str | None = None
    sheets: Embedded = field(default_factory=Embedded, repr=False)


def read_tags(path: Path, encoding: str | None = None) -> Tags:
    """The tags of a file of any format; empty if it has none, or none that can be parsed.

    `encoding` is the code page of texts that are not Unicode, or None to guess it. Texts are on
    one line, of at most `MAX_TEXT` characters, with "; " between several values. Raises
    `FileError` if the file cannot be read, or if its tags exceed 64 MB or 50,000 fields.
    """
    try:
        with open(host.long_path(path), "rb") as file:
            tags = Container(file).tags
            sheets = embedded_sheets(tags)
    except UnsafeError as error:
        raise FileError(path, str(error)) from error
    except OSError as error:
        raise UnreadableFileError(path, error.strerror or str(error)) from error
    names = names_of(tags, encoding)
    texts = {role.value: "; ".join(values)[:MAX_TEXT] for role, values in names.items()}
    texts.setdefault("artist", texts.get("album_artist", ""))
    key_text = key_text_of(tags)
    named = {name: text or None for name, text in texts.items()}
    return Tags(
        **named, bpm=bpm_of(tags), key_text=key_text, key=read_key(key_text or ""), sheets=sheets
    )


def names_of(tags: Sequence[Tag], encoding: str | None) -> dict[Role, list[str]]:
    """Each name comes from the best tag that has it. Within a tag, the usual field wins."""
    names: dict[Role, list[str]] = {}
    for tag in tags:
        for role in (role for role in NAME_ROLES if role not in names):
            fields = [each for each in tag.fields if each.role == role and each.text]
            fields = [*filter(tag.is_usual, fields)] or fields
            values = _values([decoded(each, encoding, tag.fields) for each in fields])
            if role == Role.GENRE:
                values = _values([genre_name(value) for value in values])
            if values:
                names[role] = values
    return names


def values_of(tags: Sequence[Tag], role: Role) -> list[str]:
    return _values([decoded(f, None) for tag in tags for f in tag.fields if f.role == role])


def key_field_texts(tags: Sequence[Tag]) -> list[str]:
    return [*values_of(tags, Role.KEY), *filter(read_key, values_of(tags, Role.SHARED_KEY))]


def comment_key_texts(tags: Sequence[Tag]) -> list[str]:
    comments = (f.text for tag in tags for f in tag.fields if f.role in COMMENTS)
    return [text[span] for text in comments for span in keys_in_comment(text)]


def key_text_of(tags: Sequence[Tag]) -> str | None:
    """The first text that spells a key, or else whatever a field meant for a key holds."""
    texts = key_field_texts(tags) + comment_key_texts(tags)
    return next(filter(read_key, texts), texts[0] if texts else None)


def bpm_of(tags: Sequence[Tag]) -> float | None:
    """Fields meant for decimals come first. Any other field may add decimals to a whole number."""
    ordered = [
        Tag(sorted(tag.fields, key=lambda each: each.name.lower() not in DECIMAL_BPM_NAMES))
        for tag in tags
    ]
    bpms = [*filter(None, map(read_bpm, values_of(ordered, Role.BPM)))]
    if not bpms:
        return None
    first = bpms[0]
    return first if first % 1 else next((b for b in bpms if b % 1 and abs(b - first) < 1), first)


def bpm_texts(tags: Sequence[Tag]) -> list[str]:
    """The texts of the tempo fields, except the zero that many programs write for no tempo."""
    return [text for text in values_of(tags, Role.BPM) if text.strip("0.,")]


def _values(texts: Sequence[str]) -> list[str]:
    """The distinct values in the texts, shortened and without control characters."""
    values = (_CONTROLS.sub(" ", v).strip() for text in texts for v in text[:MAX_TEXT].split("\0"))
    return [*dict.fromkeys(filter(None, values))]


def read_bpm(text: str) -> float | None:
    found = _TEMPO.match(text)
    bpm = float(f"{found[1]}.{found[2] or 0}") if found else 0
    if bpm > _FASTEST_BPM and found and not found[2]:
        # The point was left out, as in 12600 or 1285. Hardly any music is faster than 300.
        bpm = next(bpm / 10**places for places in range(1, 5) if bpm / 10**places <= 300)
    return bpm if 0 < bpm <= _FASTEST_BPM else None
