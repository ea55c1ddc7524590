"""Vorbis comments in an Ogg stream (Vorbis, Opus, FLAC or Speex), where they are the second packet.

A page holds up to 255 segments, and a packet ends with the first segment under 255 bytes. The
header pages keep their numbers of segments and the last takes up the difference, so the audio
pages stay as they are unless that one overflows.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import BinaryIO

from indexer.tags.fields import (
    MAX_PARTS,
    MAX_TAG_BYTES,
    Field,
    OversizeError,
    Splice,
    UnsafeError,
    pack,
    read_at,
    size_of,
)
from indexer.tags.vorbis import VorbisComments

_HEADER = struct.Struct("<4sBBqIIIB")
_SEQUENCE_AT = 18
_CONTINUED, _FIRST, _LAST = 1, 2, 4
_FULL = 255
_NO_PACKET_ENDS = -1
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

# How a codec's first packet begins, and what stands before the comments in its second.
_CODECS = {
    b"\x01vorbis": ("Vorbis", b"\x03vorbis"),
    b"OpusHead": ("Opus", b"OpusTags"),
    b"\x7fFLAC": ("FLAC", b""),
    b"Speex   ": ("Speex", b""),
}


@dataclass(frozen=True, slots=True)
class Page:
    start: int
    flags: int
    granule: int
    serial: int
    sequence: int
    checksum: int
    lacing: bytes

    @property
    def content(self) -> int:
        return self.start + _HEADER.size + len(self.lacing)

    @property
    def end(self) -> int:
        return self.content + sum(self.lacing)

    def read(self, file: BinaryIO) -> bytes:
        return read_at(file, self.content, sum(self.lacing))

    def stored(self, content: bytes) -> bytes:
        values = (self.flags, self.granule, self.serial, self.sequence, self.checksum)
        return _HEADER.pack(b"OggS", 0, *values, len(self.lacing)) + self.lacing + content

    def true_checksum(self, content: bytes) -> int:
        # Ogg's CRC is zlib's with the bits in the other order and neither end inverted.
        mirrored = replace(self, checksum=0).stored(content).translate(_REVERSED_BITS)
        crc = zlib.crc32(mirrored, 0xFFFFFFFF) ^ 0xFFFFFFFF
        return int.from_bytes(crc.to_bytes(4, "little").translate(_REVERSED_BITS), "big")


class OggComments(VorbisComments):
    """The comments of the first audio stream. `codec` names what that holds."""

    def __init__(self, file: BinaryIO, start: int) -> None:
        self._file = file
        first, self.codec, magic = _first_audio_page(file, start)
        self._pages = _header_pages(file, first)
        lacing = b"".join(page.lacing for page in self._pages)
        content = b"".join(page.read(file) for page in self._pages)
        segments = len(lacing) - len(lacing.lstrip(b"\xff")) + 1
        length = sum(lacing[:segments])
        self._later_lacing, self._later_content = lacing[segments:], content[length:]
        is_flac = self.codec == "FLAC"
        self._magic = content[: 4 if is_flac else len(magic)]
        if not length or not content.startswith(magic) or (is_flac and content[0] & 0x7F != 4):
            raise UnsafeError("its Ogg stream has no comment header")
        super().__init__(content[len(self._magic) : length])

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        if any(page.checksum != page.true_checksum(page.read(self._file)) for page in self._pages):
            raise UnsafeError("the Ogg pages that hold its comments are damaged")
        comments, magic = self._render(fields), self._magic
        if self.codec == "FLAC":
            magic = magic[:1] + pack(len(comments), 3, "big")
        full, remainder = divmod(len(magic) + len(comments), _FULL)
        pages = self._paginate(bytes([_FULL] * full + [remainder]) + self._later_lacing)
        content, at, stored = magic + comments + self._later_content, 0, []
        for page in pages:
            part = content[at : at + sum(page.lacing)]
            stored.append(replace(page, checksum=page.true_checksum(part)).stored(part))
            at += len(part)
        # Pages of other streams may lie between ours, so each is replaced where it stands.
        count = len(self._pages)
        stored[count - 1 :] = [b"".join(stored[count - 1 :])]
        stored += [b""] * (count - len(stored))
        splices = [Splice(p.start, p.end, new) for p, new in zip(self._pages, stored, strict=True)]
        if len(pages) != count:
            splices += self._renumbered(len(pages) - count)
        return splices

    def _paginate(self, lacing: bytes) -> list[Page]:
        old = self._pages
        carries_audio = any(page.granule > 0 or page.flags & _LAST for page in old)
        pages: list[Page] = []
        at = 0
        while at < len(lacing):
            like = old[min(len(pages), len(old) - 1)]
            part = lacing[at : at + (len(like.lacing) if len(pages) < len(old) - 1 else _FULL)]
            granule = like.granule
            if _ends_a_packet(part) != _ends_a_packet(like.lacing):
                granule = 0 if _ends_a_packet(part) else _NO_PACKET_ENDS
            flags = like.flags & ~_CONTINUED | (at > 0 and lacing[at - 1] == _FULL)
            sequence = old[0].sequence + len(pages)
            pages.append(
                replace(like, flags=flags, granule=granule, sequence=sequence, lacing=part)
            )
            at += len(part)
        moved = len(lacing) != sum(len(page.lacing) for page in old)
        if carries_audio and moved and max(len(pages), len(old)) > 1:
            raise UnsafeError("its comments share an Ogg page with audio")
        return pages

    def _renumbered(self, by: int) -> Iterator[Splice]:
        last = self._pages[-1]
        end = last.end
        for page in _pages(self._file, end):
            end = page.end
            if page.serial != last.serial:
                continue
            content = page.read(self._file)
            moved = replace(page, sequence=(page.sequence + by) % 2**32)
            # A page that was damaged must not come out looking sound.
            checksum = page.checksum ^ page.true_checksum(content) ^ moved.true_checksum(content)
            at = page.start + _SEQUENCE_AT
            yield Splice(at, at + 8, struct.pack("<II", moved.sequence, checksum))
            if page.flags & _LAST:
                return
        if end < size_of(self._file):
            raise UnsafeError("its Ogg pages are damaged, and cannot be numbered anew")


def _ends_a_packet(lacing: bytes) -> bool:
    return bool(lacing.strip(b"\xff"))


def _pages(file: BinaryIO, start: int) -> Iterator[Page]:
    while len(header := read_at(file, start, _HEADER.size + _FULL)) >= _HEADER.size:
        magic, version, flags, granule, serial, sequence, crc, count = _HEADER.unpack_from(header)
        if magic != b"OggS" or version:
            return
        lacing = header[_HEADER.size : _HEADER.size + count]
        page = Page(start, flags, granule, serial, sequence, crc, lacing)
        yield page
        start = page.end


def _first_audio_page(file: BinaryIO, start: int) -> tuple[Page, str, bytes]:
    for page in islice(_pages(file, start), MAX_PARTS):
        if not page.flags & _FIRST:
            break
        packet = page.read(file)
        for opening, (codec, magic) in _CODECS.items():
            if packet.startswith(opening):
                return page, codec, magic
    raise UnsafeError("its Ogg stream is not Vorbis, Opus, FLAC or Speex")


def _header_pages(file: BinaryIO, first: Page) -> list[Page]:
    """The pages of a stream from its second up to one that ends where a packet does."""
    pages = []
    for count, page in enumerate(_pages(file, first.end)):
        if page.end - first.end > MAX_TAG_BYTES or count > MAX_PARTS:
            raise OversizeError
        if page.serial == first.serial:
            pages.append(page)
            if page.lacing and page.lacing[-1] < _FULL and page.end <= size_of(file):
                return pages
    raise UnsafeError("its Ogg headers are cut short")
