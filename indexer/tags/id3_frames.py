"""The frames of ID3v2.2, v2.3 and v2.4: where each ends, and the text in those that we use."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from indexer.tags.fields import UnsafeError, bounded, decode, encode, number, pack

# A compressed text frame that unpacks to more than this is an attack on memory, not a text.
_MAX_UNPACKED = 2**20
_MAX_DESCRIPTION = 2**12  # likewise; the standard allows 64 characters
_CODECS = {0: "latin-1", 1: "utf-16-le", 2: "utf-16-be", 3: "utf-8"}
_DESCRIPTION_AT = {"COMM": 4, "TXXX": 1}  # after the encoding, and a comment's language
_BYTE_ORDER_MARKS = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}
_FRAME_ID = re.compile(rb"[A-Z0-9]{3}[A-Z0-9 \0]")
_FALSE_SYNC = re.compile(rb"\xff(?=[\xe0-\xff]|\Z)")
_NEEDS_ESCAPE = re.compile(rb"\xff(?=[\0\xe0-\xff]|\Z)")


def from_syncsafe(data: bytes) -> int:
    """A number stored in seven bits a byte."""
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def to_syncsafe(value: int, width: int = 4) -> bytes:
    if value >> 7 * width:
        raise UnsafeError("its ID3 tag would outgrow the format")
    return bytes(value >> 7 * place & 0x7F for place in reversed(range(width)))


def is_escaped(data: bytes) -> bool:
    """Whether data can have been unsynchronised. Some taggers set the flag and do nothing."""
    return _FALSE_SYNC.search(data) is None


def _escape(data: bytes) -> bytes:
    return _NEEDS_ESCAPE.sub(b"\xff\0", data)


def _unescape(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


@dataclass(frozen=True, slots=True)
class Text:
    """The content of a text or comment frame. `lead` and `end` are the bytes around the text."""

    lead: bytes
    codec: str
    description: str
    text: str
    end: str

    @staticmethod
    def parse(content: bytes, name: str) -> "Text | None":
        codec = _CODECS.get(content[0]) if content else None
        if codec is None:
            return None
        wide = codec.startswith("utf-16")
        start, description = 1, ""
        if name in _DESCRIPTION_AT:
            string = re.compile(rb"(?:..)*?\0\0" if wide else rb".*?\0", re.DOTALL)
            if not (found := string.match(content, _DESCRIPTION_AT[name], _MAX_DESCRIPTION)):
                return None
            codec = _BYTE_ORDER_MARKS.get(found[0][:2], codec) if wide else codec
            start, description = found.end(), decode(found[0], codec).strip("\0\ufeff")
        if wide and (mark := content[start : start + 2]) in _BYTE_ORDER_MARKS:
            start, codec = start + 2, _BYTE_ORDER_MARKS[mark]
        whole = decode(content[start:], codec)
        text = whole.rstrip("\0")
        lead = content[:start]
        if content[0] == 1 and not text and lead[-2:] not in _BYTE_ORDER_MARKS:
            lead += encode("\ufeff", codec)  # An empty string may lack the mark; a full one not.
        return Text(lead, codec, description, text, whole[len(text) :])

    def holding(self, text: str) -> bytes:
        return self.lead + encode(text + self.end, self.codec)


@dataclass(frozen=True, slots=True)
class Framing:
    """How one tag stores its frames."""

    version: int
    unsynchronised: bool
    # iTunes wrote v2.4 tags with the plain sizes of v2.3.
    syncsafe: bool

    @property
    def _id_width(self) -> int:
        return 3 if self.version == 2 else 4

    @property
    def _header_width(self) -> int:
        return 6 if self.version == 2 else 10

    @property
    def _escapes_headers(self) -> bool:
        return self.unsynchronised and self.version < 4

    def split(self, body: bytes) -> list[bytes]:
        """The whole frames at the start of a tag's body, as they are stored."""
        return bounded(self._walk(body))

    def soundness(self, body: bytes) -> tuple[int, bool]:
        """Greater for the framing that makes more sense of a body."""
        frames = self.split(body)
        rest = body[sum(map(len, frames)) :]
        return sum(bool(_FRAME_ID.match(frame)) for frame in frames), not rest.strip(b"\0")

    def name(self, frame: bytes) -> str:
        return frame[: self._id_width].rstrip(b"\0").decode("latin-1")

    def content(self, frame: bytes) -> bytes | None:
        """What a frame holds, or None if that is encrypted or broken."""
        if self._escapes_headers:
            frame = _unescape(frame)
        content = frame[self._header_width :]
        if self.version == 2:
            return content
        flags = frame[9]
        if self.version == 3:
            packed, encrypted = flags & 0x80, flags & 0x40
            content = content[4 * bool(packed) + bool(flags & 0x20) :]
        else:
            packed, encrypted = flags & 0x08, flags & 0x04
            content = content[4 * bool(flags & 0x09) + bool(flags & 0x40) :]
            if (self.unsynchronised or flags & 0x02) and is_escaped(content):
                content = _unescape(content)
        if encrypted:
            return None
        if not packed:
            return content
        unpacker = zlib.decompressobj()
        try:
            content = unpacker.decompress(content, _MAX_UNPACKED)
        except zlib.error:
            return None
        return content if unpacker.eof else None

    def frame(self, name: str, content: bytes) -> bytes:
        flags = b"" if self.version == 2 else b"\0\0"
        if self.unsynchronised and self.version == 4:
            content, flags = _escape(content), b"\0\x02"
        width = self._id_width
        size = to_syncsafe(len(content)) if self.syncsafe else pack(len(content), width, "big")
        frame = name.encode("ascii").ljust(width, b"\0") + size + flags + content
        return _escape(frame) if self._escapes_headers else frame

    def _walk(self, body: bytes) -> Iterator[bytes]:
        plain = _unescape(body) if self._escapes_headers else body
        width = self._id_width
        at = stored_at = 0
        while plain[at : at + width].strip(b"\0"):
            size = number(plain, at + width, width, "big")
            if self.syncsafe:
                size = from_syncsafe(plain[at + 4 : at + 8])
            length = self._header_width + size
            if at + length > len(plain):
                return
            end = stored_at + length
            if self._escapes_headers:
                # Each escape lengthens the stored frame, which may then take in more escapes.
                counted = stored_at
                while escapes := body.count(b"\xff\0", counted, end + 1):
                    counted, end = end, end + escapes
            yield body[stored_at:end]
            at, stored_at = at + length, end
