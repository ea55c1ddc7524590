"""An ID3v2 tag, which keeps its version, flags, padding and every frame that we do not change."""

import zlib
from collections.abc import Mapping, Sequence
from typing import BinaryIO, ClassVar

from indexer.tags.fields import Field, Role, Splice, Tag, UnsafeError, joined, number, pack, read_at
from indexer.tags.id3_frames import Framing, Text, from_syncsafe, is_escaped, to_syncsafe

_HEADER = 10
# New tags are v2.3, the version that every player reads.
_NEW_HEADER = b"ID3\3\0\0\0\0\0\0"
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_V22_NAMES = {
    "TT2": "TIT2",
    "TP1": "TPE1",
    "TAL": "TALB",
    "TCO": "TCON",
    "TBP": "TBPM",
    "TYE": "TYER",
    "TRK": "TRCK",
    "TKE": "TKEY",
    "COM": "COMM",
}


def id3_length(file: BinaryIO, start: int) -> int:
    """The length that the tag at `start` claims, or 0 if there is none."""
    header = read_at(file, start, _HEADER)
    if len(header) < _HEADER or not header.startswith(b"ID3"):
        return 0
    length = _HEADER + from_syncsafe(header[6:])
    if header[3] == 4 and header[5] & _FOOTER and read_at(file, start + length, 3) == b"3DI":
        length += _HEADER
    return length


class Id3(Tag):
    """The tag at `start`. Frames go by their v2.3 names, and a comment by "COMM:description".

    A tag without any text, or one that has yet to be made, starts with the frames in `seed`.
    `missing` counts the text, and then the tag.
    """

    roles: ClassVar = {
        "tpe1": Role.ARTIST,
        "tit2": Role.TITLE,
        "talb": Role.ALBUM,
        "tcon": Role.GENRE,
        "tbpm": Role.BPM,
        "tkey": Role.KEY,
        "comm": Role.COMMENT,
        "comm:id3v1 comment": Role.SPARE_COMMENT,
        "txxx:comment": Role.SPARE_COMMENT,  # FFmpeg's
    }
    key_name = "TKEY"
    comment_name = "COMM"

    def __init__(
        self, file: BinaryIO, start: int, length: int, seed: Mapping[str, str] | None = None
    ) -> None:
        stored = read_at(file, start, length) or _NEW_HEADER
        self._start, self._length = start, length
        self._header = stored[:_HEADER]
        version, flags = stored[3], stored[5]
        end = _HEADER + from_syncsafe(stored[6:_HEADER])
        body, self._has_footer = stored[_HEADER:end], length > end
        if version not in (2, 3, 4) or (version == 2 and flags & _EXTENDED):
            raise UnsafeError("its ID3 tag is of an unknown kind")
        if len(stored) < length or max(stored[6:_HEADER]) > 0x7F:
            self.flaw = "its ID3 tag states a wrong length"

        self._extension = body[: _extension_length(body, version) if flags & _EXTENDED else 0]
        body = body[len(self._extension) :]
        escaped = bool(flags & _UNSYNCHRONISED) and (version == 4 or is_escaped(body))
        self._framing = Framing(version, escaped, syncsafe=version == 4)
        if version == 4:
            plain = Framing(version, escaped, syncsafe=False)
            self._framing = max(self._framing, plain, key=lambda way: way.soundness(body))
        self.dialect = f"ID3v2.{version}" + " unsynchronised" * escaped
        if version == 4 and not self._framing.syncsafe:
            self.dialect += " with plain sizes"

        frames = self._framing.split(body)
        self._rest = body[sum(map(len, frames)) :]
        self._seed = [self.make(name, text) for name, text in (seed or {}).items()]
        self._stored = [self._field(frame) for frame in frames]
        self.missing = (not _texts(self._stored)) + (not length)
        self.fields = self._seed + self._stored if self.missing else self._stored

    @property
    def stored_fields(self) -> Sequence[Field]:
        return self._stored

    def make(self, name: str, text: str, like: Field | None = None) -> Field:
        frame_id, _, description = name.partition(":")
        is_latin = max(map(ord, text), default=0) < 256
        old = self._text(like.raw) if like else None
        if old and (is_latin or old.codec != "latin-1"):
            content = old.holding(text)
        else:
            lead = b"eng" if frame_id == "COMM" else b""
            strings = [description, text] if lead else [text]
            if is_latin:
                content = b"\0" + lead + "\0".join(strings).encode("latin-1")
            else:
                marked = "\0".join("\ufeff" + string for string in strings)
                content = b"\1" + lead + marked.encode("utf-16-le", "replace")
        if self._framing.version == 2:
            frame_id = {new: old for old, new in _V22_NAMES.items()}[frame_id]
        return self._field(self._framing.frame(frame_id, content))

    def adding(self, fields: Sequence[Field], field: Field) -> list[Field]:
        # First, because a reader gives up at a damaged frame, and some at a large picture.
        return [field, *fields]

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        return [Splice(self._start, self._start + self._length, self._render(fields, prune))]

    def _render(self, fields: Sequence[Field], prune: int) -> bytes:
        if prune and _texts(fields) == self._seed:
            fields = [field for field in fields if field not in self._seed]
        if prune > 1 and not fields and not self._rest.strip(b"\0"):
            return b""
        frames, rest = joined(fields), self._rest
        if any(map(self._points_into_audio, fields)):
            room = len(joined(self._stored)) + len(rest) - len(frames)
            if room < 0 or rest.strip(b"\0") or self._extension:
                raise UnsafeError("its chapters point at bytes that a longer tag would move")
            rest = bytes(room)
        body = self._checksummed_extension(frames) + frames + rest
        header = self._header[:6] + to_syncsafe(len(body))
        return header + body + (b"3DI" + header[3:]) * self._has_footer

    def _points_into_audio(self, field: Field) -> bool:
        """A seek index, and a chapter if it likes, count bytes from the start of the file."""
        if field.name != "CHAP" or self._start:
            return field.name == "ASPI"
        after_id = (self._framing.content(field.raw) or b"").partition(b"\0")[2]
        return number(after_id, 8, 4, "big") not in (0, 0xFFFFFFFF)

    def _checksummed_extension(self, frames: bytes) -> bytes:
        """The extended header, with its CRC changed by as much as the true one changes."""
        extension, version = self._extension, self._framing.version
        if len(extension) < 10 or not (extension[4] & 0x80, extension[5] & 0x20)[version - 3]:
            return extension
        old = joined(self._stored)
        if version == 4:
            at = 7 + bool(extension[5] & 0x40)
            change = zlib.crc32(old + self._rest) ^ zlib.crc32(frames + self._rest)
            crc = to_syncsafe(from_syncsafe(extension[at : at + 5]) ^ change, 5)
        elif self._framing.unsynchronised:
            raise UnsafeError("its ID3 tag is both checksummed and unsynchronised")
        else:
            at = 10
            change = zlib.crc32(old) ^ zlib.crc32(frames)
            crc = pack(number(extension, at, 4, "big") ^ change, 4, "big")
        return extension[:at] + crc + extension[at + len(crc) :]

    def _name(self, frame: bytes) -> str:
        name = self._framing.name(frame)
        return _V22_NAMES.get(name, name)

    def _text(self, frame: bytes) -> Text | None:
        content = self._framing.content(frame)
        if content == b"" and self._name(frame) == "TKEY":
            content = b"\0"  # An empty frame is filled, lest the tag have two.
        return Text.parse(content or b"", self._name(frame))

    def _field(self, frame: bytes) -> Field:
        name = self._name(frame)
        is_wanted = name == "TXXX" or (name.isupper() and self.role_of(name))
        text = self._text(frame) if is_wanted else None
        if text is None:
            return Field(name, None, "", frame)
        if text.description:
            name += f":{text.description}"
        role = self.role_of(name)
        return Field(name, role, text.text if role else "", frame)


def _texts(fields: Sequence[Field]) -> list[Field]:
    return [field for field in fields if field.name.startswith(("T", "COMM"))]


def _extension_length(body: bytes, version: int) -> int:
    if body[:4].isalnum():  # Some taggers set the flag and go straight on to the frames.
        return 0
    length = from_syncsafe(body[:4]) if version == 4 else 4 + number(body, 0, 4, "big")
    if not 6 <= length <= len(body):
        raise UnsafeError("the extended header of its ID3 tag is damaged")
    return length
