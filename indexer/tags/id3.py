# mypy: disable-error-code="no-untyped-call, attr-defined"
"""An ID3v2 tag.

By default mutagen converts a tag to v2.4, and drops the frames that it cannot parse. So we keep the
version, and the frames that we do not change pass through mutagen unparsed.
"""

import re
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from io import BytesIO
from typing import Any, BinaryIO

from mutagen.id3 import ID3, BitPaddedInt, Encoding, Frames, Frames_2_2

from indexer.tags.fields import Family, Field, Role, Tag, keep_padding, role_of
from indexer.tags.splices import Splice, UnsafeError, bounded, number, read_at

_UNSYNCHRONISED, _EXTENDED = 0x80, 0x40
_FALSE_SYNC = re.compile(rb"\xff(?=[\xe0-\xff]|\Z)")
_LONGEST_TEXT = 2**18  # bytes, unpacked; mutagen is slow on longer ones, and no name is that long
_GUARD = bytes(256)  # follows the tag in memory, or mutagen could take its end for ID3v1


def tag_of(frames: bytes, version: int) -> bytes:
    return b"ID3" + bytes([version, 0, 0]) + BitPaddedInt.to_str(len(frames)) + frames


def split_frames(body: bytes, version: int, size_bits: int) -> Iterator[bytes]:
    """The whole frames at the start of a tag's body. Unlike mutagen's reader, this skips none."""
    at, (width, header) = 0, (3, 6) if version == 2 else (4, 10)
    while body[at : at + width].strip(b"\0"):
        end = at + header + BitPaddedInt(body[at + width : at + 2 * width], size_bits)
        if end > len(body):
            return
        yield body[at:end]
        at = end


class Id3(Tag):
    """A field is named by its frame's ID, with ":description" if it has one."""

    family = Family.ID3

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self.start, self.end = file, start, end
        # A new tag is v2.3, the version that every player reads.
        self.stored = stored = read_at(file, start, end - start) or tag_of(b"", 3)
        version, flags, size = stored[3], stored[5], BitPaddedInt(stored[6:10])
        if version not in (2, 3, 4) or (version == 2 and flags & _EXTENDED):
            raise UnsafeError("its ID3 tag is of an unknown kind")
        self._version, body = max(version, 3), stored[10 : 10 + size]
        # Some taggers set either flag and do nothing else.
        if flags & _UNSYNCHRONISED and version < 4 and not _FALSE_SYNC.search(body):
            body = body.replace(b"\xff\0", b"\xff")
        is_extended = flags & _EXTENDED and not body[:4].isalnum()
        self.extension = body[: BitPaddedInt(body[:4]) + 4 * (version == 3) if is_extended else 0]
        body = body[len(self.extension) :]
        # iTunes wrote v2.4 tags with the plain sizes of v2.3.
        ways = [bounded(split_frames(body, version, bits)) for bits in (7, 8)[version < 4 :]]
        frames = max(ways, key=lambda way: _soundness(way, body))
        self._rest = body[sum(map(len, frames)) :]
        frames = [_standardised(frame, version, flags) for frame in frames]
        # A text frame that has only the byte for its encoding is empty too.
        filled = (frame for frame in frames if frame[10 + frame.startswith(b"T") :])
        super().__init__([_field(frame, self._version) for frame in filled])
        if size > len(stored) - 10 or max(stored[6:10]) > 0x7F:
            self.flaw = "its ID3 tag states a wrong length"

    def name_for(self, role: Role) -> str:
        return "TDRC" if (role, self._version) == (Role.YEAR, 4) else super().name_for(role)

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        tag = ID3(BytesIO(tag_of(b"", self._version)), translate=False, load_v1=False)
        tag.unknown_frames = [field.raw for field in fields if not field.edited]
        if self._rest.strip(b"\0"):  # It may be a damaged frame, of which players still show some.
            tag.unknown_frames.append(self._rest.ljust(11, b"\0"))
        for field in (field for field in fields if field.edited):
            name, _, description = field.name.partition(":")
            frame = _parse(field.raw, self._version)
            if frame is None:
                frame = Frames[name](encoding=Encoding.LATIN1, lang="eng", desc=description)
            if frame.encoding == Encoding.LATIN1 and max(field.text, default="") > "\xff":
                frame.encoding = Encoding.UTF16
            frame.text = field.text.split("\0")
            tag.add(frame)
        copy = BytesIO(tag_of(bytes(len(self.stored) - 10), self._version) + _GUARD)
        tag.save(copy, v2_version=self._version, v23_sep=None, padding=keep_padding)
        saved = copy.getvalue()[: -len(_GUARD)] if fields or tag.unknown_frames else b""
        if len(saved) != len(self.stored) and self.points_into_audio():
            raise UnsafeError("its chapters point at bytes that a longer tag would move")
        return self.replaced_by(saved)

    def replaced_by(self, tag: bytes) -> list[Splice]:
        return [Splice(self.start, self.end, tag)]

    def points_into_audio(self) -> bool:
        """Whether a seek index or a chapter holds byte offsets, which a longer tag would break."""
        chapters = (f.raw[10:].partition(b"\0")[2] for f in self.fields if f.name == "CHAP")
        by_byte = any(number(chapter, 8, 4) not in (0, 0xFFFFFFFF) for chapter in chapters)
        return (by_byte and not self.start) or any(f.name == "ASPI" for f in self.fields)


def _soundness(frames: Sequence[bytes], body: bytes) -> tuple[int, bool]:
    """Greater for the way of splitting a body that finds more frames, or leaves only padding."""
    rest = body[sum(map(len, frames)) :]
    return sum(frame[:3].isalnum() for frame in frames), not rest.strip(b"\0")


def _field(raw: bytes, version: int) -> Field:
    parse = _parse_short if len(raw) < 1000 else _parse
    frame = parse(raw, version) if raw.startswith((b"T", b"COM")) else None
    if frame is None or not hasattr(frame, "text"):
        return Field(raw[:4].decode("latin-1"), None, raw=raw)
    name = f"{frame.FrameID}:{getattr(frame, 'desc', '')}".removesuffix(":")
    legacy = frame.encoding == Encoding.LATIN1
    return Field(name, role_of(name), str(frame).rstrip("\0"), raw, legacy)


def _parse(raw: bytes, version: int) -> Any:
    """mutagen's frame, or None. mutagen drops a text that is not in the encoding it states."""
    if not 10 < len(raw) <= _LONGEST_TEXT:
        return None
    if raw[9] & (0x80 if version == 3 else 0x08):
        try:
            if len(zlib.decompressobj().decompress(raw[14:], _LONGEST_TEXT)) == _LONGEST_TEXT:
                return None
        except zlib.error:
            return None
    mended = raw[:10] + b"\0" + raw[11:]
    if raw[10] == Encoding.UTF16:
        mended = raw[:11] + raw[11:].decode("utf-16-le", "replace").encode("utf-16-le")
    tags = (BytesIO(tag_of(each, version)) for each in (raw, mended))
    frames = (f for tag in tags for f in ID3(tag, translate=False, load_v1=False).values())
    return next(frames, None)


# Tagging reads each frame four times, and an album's files share most. This holds a batch's worth.
_parse_short = lru_cache(maxsize=4096)(_parse)


def _standardised(frame: bytes, version: int, tag_flags: int) -> bytes:
    """The frame as it must stand in a tag of mutagen's, which has no flags and is never v2.2."""
    if version == 4:
        flags = frame[9] | 2 * bool(tag_flags & _UNSYNCHRONISED)
        size: bytes = BitPaddedInt.to_str(len(frame) - 10)
        return frame[:4] + size + bytes([frame[8], flags]) + frame[10:]
    if version == 3:
        return frame
    name, content = frame[:3].decode("latin-1"), frame[6:]
    if name == "PIC":
        kind = content[1:4].lower().strip(b"\0 ").replace(b"jpg", b"jpeg")
        content = content[:1] + b"image/" * (kind != b"-->") + kind + b"\0" + content[4:]
    newer = Frames_2_2[name].__bases__[0].__name__ if name in Frames_2_2.keys() - {"LNK"} else ""
    # No standard ID ends in 0, so a frame without a counterpart is mistaken for no other.
    name = newer if len(newer) == 4 else name + "0"
    return name.encode("latin-1") + len(content).to_bytes(4) + b"\0\0" + content
