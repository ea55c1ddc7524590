"""The iTunes item list of an MP4 file, at moov/udta/meta/ilst."""

from collections.abc import Sequence
from io import BytesIO
from typing import BinaryIO, ClassVar

from indexer.tags.fields import (
    Field,
    Role,
    Splice,
    Tag,
    UnsafeError,
    decode,
    encode,
    joined,
    number,
    read_at,
    size_of,
)
from indexer.tags.mp4_atoms import Atom, atom, atoms, children, first_child_at, moved_offsets

_PATH = (b"moov", b"udta", b"meta", b"ilst")
_FREEFORM = "----"
_HANDLER = atom(b"hdlr", bytes(8) + b"mdirappl" + bytes(9))
_UTF8 = b"\0\0\0\1\0\0\0\0"  # a value's type and locale


class Mp4(Tag):
    """An item goes by its atom's name, or by "----:mean:name" if it is free-form."""

    roles: ClassVar = {
        "©art": Role.ARTIST,
        "©nam": Role.TITLE,
        "©alb": Role.ALBUM,
        "©gen": Role.GENRE,
        "gnre": Role.GENRE,
        "tmpo": Role.BPM,
        "----:com.apple.itunes:initialkey": Role.KEY,
        "----:com.apple.itunes:key": Role.SHARED_KEY,
        "©cmt": Role.COMMENT,
    }
    dialect = "MP4"
    key_name = "----:com.apple.iTunes:initialkey"
    comment_name = "©cmt"

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._top = atoms(file, 0, size_of(file))
        self._path = self._descend(self._top, _PATH)
        if not self._path:
            raise UnsafeError("its MP4 index (the moov atom) is missing or cut short")
        self.missing = len(_PATH) - len(self._path)
        inside = children(file, self._path[-1])
        self._end = inside[-1].end if inside else first_child_at(file, self._path[-1])
        if not self.missing:
            start = self._path[-1].content
            items = read_at(file, start, self._end - start)
            self.fields = [self._field(items[a.start - start : a.end - start]) for a in inside]
        rest = self._path[-1].end - self._end
        if rest < 0 or read_at(file, self._end, rest).strip(b"\0"):
            self.flaw = "its MP4 tags are damaged"
        for part in children(file, self._path[2]) if self.missing < 2 else ():
            if part.kind == b"hdlr" and part.read(file)[8:12] in (b"mdta", b"ID32"):
                self.flaw = "its tags are not of the iTunes kind, and the two cannot be mixed"

    def same_name(self, name: str, other: str) -> bool:
        return name == other

    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        kind, *labels = name.split(":", 2)
        parts = [
            atom(label_kind, bytes(4) + label.encode("latin-1"))
            for label_kind, label in zip((b"mean", b"name"), labels, strict=False)
        ]
        parts += [atom(b"data", _UTF8 + encode(value, "utf-8")) for value in text.split("\0")]
        return self._field(atom(kind.encode("latin-1"), b"".join(parts)))

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        parents = list(self._path)
        if self.missing:
            stored = joined(fields)
            for kind in reversed(_PATH[len(parents) :]):
                stored = atom(kind, (bytes(4) + _HANDLER) * (kind == b"meta") + stored)
            change = Splice(self._end, self._end, stored)
        elif prune and not fields:
            gone = parents.pop()
            while len(_PATH) - len(parents) < prune and self._holds_only(parents[-1], gone):
                gone = parents.pop()
            change = Splice(gone.start, gone.end, b"")
        else:
            change = Splice(parents[-1].content, self._end, joined(fields))
        sizes = [size for parent in parents for size in parent.resized(self._file, change.growth)]
        return [*sizes, change, *moved_offsets(self._file, self._top, change)]

    def _holds_only(self, parent: Atom, child: Atom) -> bool:
        return all(a == child or a.kind == b"hdlr" for a in children(self._file, parent))

    def _descend(self, within: list[Atom], kinds: Sequence[bytes]) -> list[Atom]:
        """The longest chain of atoms along `kinds`. A file may have several "udta"."""
        chains = (
            [part, *self._descend(children(self._file, part), kinds[1:])]
            for part in within
            if kinds and part.kind == kinds[0]
        )
        return max(chains, key=len, default=[])

    def _field(self, raw: bytes) -> Field:
        name = raw[4:8].decode("latin-1")
        if name != _FREEFORM and not self.role_of(name):
            return Field(name, None, "", raw)
        values = []
        for part in atoms(BytesIO(raw), 8, len(raw)):
            content = raw[part.content : part.end]
            if part.kind == b"data":
                values.append(content)
            elif name.startswith(_FREEFORM):
                name += ":" + content[4:].decode("latin-1")
        role = self.role_of(name)
        text = "\0".join(_value_text(name, value) for value in values) if role else ""
        return Field(name, role, text, raw)


def _value_text(name: str, value: bytes) -> str:
    if name in ("tmpo", "gnre"):
        # A genre is its number in ID3v1, plus one.
        return str(max(number(value, 8, 8, "big") - (name == "gnre"), 0))
    return decode(value[8:], "utf-16-be" if value[3:4] == b"\2" else "utf-8").rstrip("\0")
