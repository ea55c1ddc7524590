# mypy: disable-error-code="no-untyped-call, attr-defined"
"""An ID3v1 tag. mutagen would rebuild it with loss, so only a key in its comment is replaced."""

from collections.abc import Sequence
from typing import BinaryIO

from mutagen.id3 import TCON

from indexer.tags.fields import V1_COMMENT, Field, Tag
from indexer.tags.splices import Splice, UnsafeError, read_at

_SPANS = {"TIT2": (3, 33), "TPE1": (33, 63), "TALB": (63, 93), "TYER": (93, 97)}
_COMMENT_AT = 97


class Id3v1(Tag):
    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        tag = read_at(file, start, end - start)
        has_track = tag[125] == 0 and tag[126] > 0
        self._start, self._room = start + _COMMENT_AT, 28 if has_track else 30
        spans = _SPANS | {V1_COMMENT: (_COMMENT_AT, _COMMENT_AT + self._room)}
        values = {name: tag[a:b].split(b"\0")[0].strip() for name, (a, b) in spans.items()}
        values["TRCK"] = b"%d" % tag[126] if has_track else b""
        values["TCON"] = genre_name(str(tag[127])).encode()
        super().__init__([Field.of(name, text, legacy=True) for name, text in values.items()])

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        (comment,) = (field.value for field in fields if field.name == V1_COMMENT)
        if len(comment) > self._room:
            raise UnsafeError("its ID3v1 comment holds another key, and has no room for this one")
        return [Splice(self._start, self._start + self._room, comment.ljust(self._room, b"\0"))]


def genre_name(text: str) -> str:
    """Spell out the numbers that ID3 has for genres: "17" and "(17)" are both "Rock"."""
    if not text.startswith("(") and not text.isdecimal():
        return text
    return "\0".join(genre for genre in TCON(text=[text]).genres if genre != "Unknown")
