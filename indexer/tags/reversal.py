"""Taking a change back, field by field. No file is touched.

Each field that we wrote, and that still has that value, gets its old text back. Another program
may have respelled the value, as Am to 8A or 140 to 140.00.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from indexer.tags.changes import Change, Edit, NewFields, with_text
from indexer.tags.fields import COMMENTS, KEYS, Field, Role, Tag, role_of
from indexer.tags.reading import read_bpm
from indexer.theory.notation import keys_in_comment, read_key

_Place = tuple[Tag, int]
_KINDS = {"key": KEYS, "tempo": (Role.BPM,), "comment": COMMENTS}


class Reversal(NamedTuple):
    fields: NewFields
    """The fields of each tag in which there is something to take back."""
    rest: Change | None
    """What cannot be taken back now, because its fields have other values."""
    changed_since: tuple[str, ...]
    """Which of "key", "tempo" and "comment" those are."""


def reversal(tags: Sequence[Tag], change: Change) -> Reversal:
    places = _places(tags, change.edits)
    restored: dict[_Place, str | None] = {}
    repeats: set[_Place] = set()
    left: list[Edit] = []
    for number, edit in enumerate(change.edits):
        place = places.get(number)
        if _is_repeat(edit, change):
            repeats |= {place} if place else set()
        elif place:
            restored[place] = edit.old
        elif edit.old != edit.new:
            left.append(edit)
    # Players show only one tag. So the fields that we copied into the main tag must stay for as
    # long as it has any other text.
    main = {(tags[0], index) for index, field in enumerate(tags[0].fields) if field.text}
    if repeats and main <= repeats | {place for place, old in restored.items() if not old}:
        restored |= dict.fromkeys(repeats)
    new = {tag: [*_restored(tag, restored)] for tag in tags}
    roles = {role_of(edit.name) for edit in left}
    kept = tuple(e for e in change.edits if e in left or e.old == e.new or _is_repeat(e, change))
    return Reversal(
        {tag: fields for tag, fields in new.items() if fields != tag.fields},
        change._replace(edits=kept, record=None) if left else None,
        tuple(kind for kind, own in _KINDS.items() if roles.intersection(own)),
    )


def _places(tags: Sequence[Tag], edits: Sequence[Edit]) -> dict[int, _Place]:
    """For the number of each edit, a field that still has the value that it wrote."""
    names = {(edit.family, edit.name.lower()) for edit in edits}
    free = {
        (tag, index): field
        for tag in tags
        for index, field in enumerate(tag.fields)
        if (tag.family, field.name.lower()) in names
    }
    places: dict[int, _Place] = {}
    # Several fields may have one name. Those that we left as they were get the first pick.
    in_order = sorted(enumerate(edits), key=lambda numbered: numbered[1].old != numbered[1].new)
    for is_exact in (True, False):
        for number, edit in (each for each in in_order if each[0] not in places):
            for (tag, index), field in free.items():
                if (tag.family, field.name.lower()) == (edit.family, edit.name.lower()) and (
                    field.text == edit.new if is_exact else _has_value(field, edit.new)
                ):
                    places[number] = tag, index
                    del free[tag, index]
                    break
    return places


def _has_value(field: Field, text: str) -> bool:
    if "\0" in field.text:  # Someone has added a value beside ours.
        return False
    if field.role in KEYS:
        return read_key(text) is not None and read_key(field.text) == read_key(text)
    if field.role == Role.BPM:
        return read_bpm(text) is not None and read_bpm(field.text) == read_bpm(text)
    return field.role in COMMENTS and _in_one_spelling(field.text) == _in_one_spelling(text)


def _in_one_spelling(comment: str) -> str:
    for span in reversed(keys_in_comment(comment, comment[:1])):
        comment = f"{comment[: span.start]}{read_key(comment[span])}{comment[span.stop :]}"
    return comment


def _is_repeat(edit: Edit, change: Change) -> bool:
    """Whether the edit only gave a new tag a text that another tag of the file had."""
    if edit.old is not None:
        return False
    if (role := role_of(edit.name)) in COMMENTS:
        return not keys_in_comment(edit.new, edit.new[:1])
    return not change.has_bpm if role == Role.BPM else role not in KEYS


def _restored(tag: Tag, old_texts: dict[_Place, str | None]) -> Iterator[Field]:
    for index, field in enumerate(tag.fields):
        if (text := old_texts.get((tag, index), field.text)) is not None:
            yield with_text(field, text)
