"""Which fields a new key goes into, and how to take that back. Nothing here touches a file."""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from indexer.tags.fields import Field, Role, Tag
from indexer.tags.reading import key_text_of
from indexer.theory.notation import read_key

# What DJ software itself puts between the key and the rest of a comment.
_SEPARATOR = " - "


@dataclass(frozen=True, slots=True)
class Request:
    """The text to store, and where.

    `earlier` holds what we wrote to this file before, which a comment may still begin with.
    """

    text: str
    in_key_fields: bool = True
    in_comment: bool = False
    in_shared_field: bool = False
    earlier: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Edit:
    old: Field | None
    new: Field


@dataclass(frozen=True, slots=True)
class Change:
    """The edits to one tag, and all that undoing them needs. `created` is `Tag.missing` before."""

    dialect: str
    created: int
    edits: tuple[Edit, ...]

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=lambda raw: b64encode(raw).decode())

    @staticmethod
    def from_json(text: str) -> "Change":
        def field(stored: dict[str, Any]) -> Field:
            role, raw = Role(stored["role"]), b64decode(stored["raw"])
            return Field(stored["name"], role, stored["text"], raw, stored["place"])

        stored = json.loads(text)
        edits = (Edit(e["old"] and field(e["old"]), field(e["new"])) for e in stored["edits"])
        return Change(stored["dialect"], stored["created"], tuple(edits))


def change_for(tag: Tag, request: Request) -> Change | None:
    """None if the tag already says what is asked for."""
    edits = _key_edits(tag, request) if request.in_key_fields else []
    if all(edit.old == edit.new for edit in edits):
        edits = []
    if request.in_comment and (edit := _comment_edit(tag, request)).old != edit.new:
        edits.append(edit)
    return Change(tag.dialect, tag.missing, tuple(edits)) if edits else None


def applied(tag: Tag, change: Change) -> list[Field]:
    """The fields of the tag for which `change` was made, after it."""
    fields = list(tag.fields)
    for edit in change.edits:
        if edit.old:
            fields[fields.index(edit.old)] = edit.new
        else:
            fields = tag.adding(fields, edit.new)
    return fields


def reverted(tag: Tag, change: Change) -> list[Field] | None:
    """The fields without `change`, or None if the key is not the one that it wrote.

    A comment that someone has edited since stays as it is.
    """
    restored: dict[int, Field | None] = {}
    for edit in change.edits:
        index = next((i for i in _holding(tag, edit.new) if i not in restored), None)
        if index is None and edit.new.role != Role.COMMENT:
            return None
        if index is not None:
            old = edit.old
            if old and (tag.dialect, tag.fields[index].place) != (change.dialect, old.place):
                # Another program has saved the tag in a form that the old bytes do not fit.
                old = tag.make(old.name, old.text, like=tag.fields[index])
            restored[index] = old
    fields = (restored.get(index, field) for index, field in enumerate(tag.fields))
    return [field for field in fields if field] if restored else None


def _holding(tag: Tag, field: Field) -> list[int]:
    return [
        index
        for index, other in enumerate(tag.fields)
        if tag.same_name(other.name, field.name) and other.text == field.text
    ]


def _edit(tag: Tag, old: Field, text: str) -> Edit:
    return Edit(old, old if old.text == text else tag.make(old.name, text, like=old))


def _key_edits(tag: Tag, request: Request) -> list[Edit]:
    """Every field that holds a key gets the new one, so that no two programs disagree."""
    edits = [
        _edit(tag, field, request.text)
        for field in tag.fields
        if field.role == Role.KEY or (field.role == Role.SHARED_KEY and read_key(field.text))
    ]
    if not any(tag.same_name(edit.new.name, tag.key_name) for edit in edits):
        edits.append(Edit(None, tag.make(tag.key_name, request.text)))
    if request.in_shared_field and tag.shared_key_name and not _first(tag.fields, Role.SHARED_KEY):
        edits.append(Edit(None, tag.make(tag.shared_key_name, request.text)))
    return edits


def _comment_edit(tag: Tag, request: Request) -> Edit:
    own = _first(tag.fields, Role.COMMENT)
    shown = own or _first(tag.fields, Role.SPARE_COMMENT)
    comment = shown.text if shown else ""
    opening, _, rest = comment.partition(_SEPARATOR)
    known = {read_key(request.text), read_key(key_text_of(tag.fields) or "")} - {None}
    # A lone letter, as in "A - side", counts as a key only where we know that we wrote it.
    if opening in {request.text, *request.earlier} or (
        len(opening) > 1 and read_key(opening) in known
    ):
        comment = rest
    text = request.text + _SEPARATOR + comment if comment else request.text
    return _edit(tag, own, text) if own else Edit(None, tag.make(tag.comment_name, text))


def _first(fields: Sequence[Field], role: Role) -> Field | None:
    return next((field for field in fields if field.role == role), None)
