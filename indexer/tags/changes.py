"""Which fields a new key or tempo goes into. No file is touched."""

import json
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from indexer.tags.code_pages import decoded
from indexer.tags.fields import (
    COMMENTS,
    KEYS,
    V1_COMMENT,
    WHOLE_BPM_NAMES,
    WMA_KEY_FOR_BEETS,
    Family,
    Field,
    Role,
    Tag,
)
from indexer.tags.patches import Patch
from indexer.tags.reading import bpm_texts, key_field_texts, names_of, read_bpm, values_of
from indexer.theory.notation import with_key_first, with_key_replaced
from indexer.theory.tempo import format_tempo

NewFields = dict[Tag, list[Field]]

_MOST_MARKS = 32


@dataclass(frozen=True, slots=True)
class Request:
    """What to write: the key's text and where it goes, and a tempo. An empty text writes no key.

    `earlier` holds what we wrote to this file's comment before.
    """

    text: str
    in_key_fields: bool = True
    in_comment: bool = False
    in_shared_field: bool = False
    earlier: frozenset[str] = frozenset()
    encoding: str | None = None
    bpm: float | None = None


class Edit(NamedTuple):
    """One field's text before and after. `old` is None for a field that we add."""

    family: str
    name: str
    old: str | None
    new: str


class Change(NamedTuple):
    """All that undoing needs. A change by release 1.0 has its journal `record` and no `patch`."""

    edits: tuple[Edit, ...]
    patch: Patch | None = None
    record: str | None = None
    has_bpm: bool = False
    """Whether we chose the tempo in the edits. Otherwise it was copied from another tag."""
    marks: tuple[int, ...] = ()
    """See `marks_of`. They tell the file from other copies of its recording."""

    def to_json(self) -> str:
        fields = {"fields": self.edits, "patch": self.patch, "has_bpm": self.has_bpm}
        return json.dumps(fields | {"marks": self.marks})

    @classmethod
    def from_json(cls, text: str) -> "Change":
        stored = json.loads(text)
        return cls(
            tuple(Edit(*edit) for edit in stored["fields"]),
            Patch(*stored["patch"]) if stored["patch"] else None,
            has_bpm=stored["has_bpm"],
            marks=tuple(stored.get("marks", ())),
        )


def marks_of(fields: Iterable[Field]) -> tuple[int, ...]:
    """Checksums of the texts other than keys and tempos. They outlast most edits of a file."""
    others = (f for f in fields if f.text and f.role not in (*KEYS, Role.BPM))
    texts = (f"{f.name.lower()}={f.text}".encode(errors="replace") for f in others)
    return tuple(sorted({*map(zlib.crc32, texts)})[:_MOST_MARKS])


def changed(tags: Sequence[Tag], request: Request) -> NewFields:
    """The new fields of each tag that has to change. The first of `tags` is the main one."""
    main, key = tags[0], request.text
    known = {key, *request.earlier, *key_field_texts(tags)}
    new = {tag: [_updated(field, request, known) for field in tag.fields] for tag in tags}
    fields, others = new[main], [Tag(new[tag]) for tag in tags[1:]]

    def index_of(role: Role) -> int | None:
        return next((i for i, f in enumerate(fields) if f.role == role and main.is_usual(f)), None)

    def put(role: Role, text: str, name: str = "") -> None:
        if (index := index_of(role)) is not None:
            fields[index] = with_text(fields[index], text)
        elif main.name_for(role):
            fields.append(Field(name or main.name_for(role), role, text, edited=True))

    if request.in_comment:
        index = index_of(Role.COMMENT)
        own = "" if index is None else fields[index].text
        shown = own or comment_of([Tag(fields), *others], request.encoding)[1]
        put(Role.COMMENT, with_key_first(shown, key, known))
    if request.in_key_fields:
        put(Role.KEY, key)
        if request.in_shared_field and index_of(Role.SHARED_KEY) is None:
            put(Role.SHARED_KEY, key)
        if main.family == Family.ASF and all(f.name != WMA_KEY_FOR_BEETS for f in fields):
            fields.append(Field(WMA_KEY_FOR_BEETS, Role.KEY, key, edited=True))
    if request.bpm:
        index = index_of(Role.BPM)
        usual = Field(main.name_for(Role.BPM), Role.BPM) if index is None else main.fields[index]
        put(Role.BPM, bpm_text(request.bpm, usual))
    # Players show only one tag, and prefer the main one once it has any text. So a main tag that
    # was blank gets a copy of the other tags' fields.
    if fields != main.fields and main.is_blank:
        for role, text in _shown(others, request.encoding):
            if not (role == Role.BPM and request.bpm):
                put(role, text)
        for other_key in [] if key else values_of(others, Role.KEY)[:1]:
            put(Role.KEY, other_key)
        name, comment = comment_of(others, request.encoding)
        if comment and not request.in_comment:
            put(Role.COMMENT, comment, name * (name == V1_COMMENT and main.family == Family.ID3))
    return {tag: fields for tag, fields in new.items() if fields != tag.fields}


def bpm_text(bpm: float, field: Field) -> str:
    """Rounded for a field that is defined as a whole number, unless it has decimals already."""
    is_whole = field.name in WHOLE_BPM_NAMES and not {".", ","} & {*field.text}
    return format_tempo(int(bpm + 0.5) if is_whole else bpm)


def has_bpm(tags: Sequence[Tag], bpm: float) -> bool:
    """Whether the file has a tempo, and every tempo field holds `bpm` as exactly as it can."""
    fields = [field for tag in tags for field in tag.fields if bpm_texts([Tag([field])])]
    return bool(fields) and all(
        read_bpm(text) in (bpm, float(bpm_text(bpm, field)))
        for field in fields
        for text in bpm_texts([Tag([field])])
    )


def edits_of(tags: Sequence[Tag], new_fields: NewFields) -> tuple[Edit, ...]:
    """The edited fields, and the keys and tempos that already had the new value.

    Without the latter, undo could mistake one of them for an edited field of the same name.
    """
    edited_roles = {field.role for new in new_fields.values() for field in new if field.edited}
    roles = edited_roles & {Role.BPM} | ({Role.KEY} if edited_roles & {*KEYS} else set())
    return tuple(
        Edit(tag.family, new.name, old.text if old else None, new.text)
        for tag in tags
        for old, new in zip_longest(tag.fields, new_fields.get(tag, tag.fields))
        if new.edited or (new.role in roles and new.text and tag.is_parsed)
    )


def with_text(field: Field, text: str) -> Field:
    legacy = field.legacy and max(text, default="") <= "\xff"
    return field if text == field.text else replace(field, text=text, legacy=legacy, edited=True)


def _updated(field: Field, request: Request, known: Collection[str]) -> Field:
    """Replace any key or tempo in the field, so that all programs show the same one."""
    if field.role == Role.BPM and request.bpm and bpm_texts([Tag([field])]):
        return with_text(field, bpm_text(request.bpm, field))
    if not request.text:
        return field
    if field.role in COMMENTS:
        return with_text(field, with_key_replaced(field.text, request.text, known))
    holds_key = field.role == Role.SHARED_KEY and key_field_texts([Tag([field])])
    is_key = holds_key or (field.role == Role.KEY and field.text)
    return with_text(field, request.text) if is_key and request.in_key_fields else field


def _shown(tags: Sequence[Tag], encoding: str | None) -> Iterator[tuple[Role, str]]:
    yield from ((role, "; ".join(values)) for role, values in names_of(tags, encoding).items())
    for role in (Role.YEAR, Role.TRACK, Role.BPM):
        yield from ((role, value) for value in values_of(tags, role)[:1])


def comment_of(tags: Sequence[Tag], encoding: str | None) -> tuple[str, str]:
    """The field and the text that players show as the comment."""
    for tag in tags:
        for field in tag.fields:
            if field.role == Role.COMMENT and field.text.strip():
                return field.name, decoded(field, encoding, tag.fields)
    return "", ""
