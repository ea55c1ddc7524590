"""The pictures in a file's tags. What a tag says of a picture's format is never used."""

import binascii
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedReader, FileIO
from pathlib import Path
from typing import NamedTuple

from indexer.audio.boxes import boxes
from indexer.system import host
from indexer.tags.containers import Container
from indexer.tags.fields import Family, Field, Tag
from indexer.tags.id3 import Id3
from indexer.tags.splices import OversizeError, UnsafeError, number, read_at
from indexer.tags.vorbis import FlacComments

MAX_PICTURE = 8 * 2**20  # bytes

_MAX_TAG = MAX_PICTURE + 2**18  # with room for the texts
_OTHER, _FRONT, _BACK = 0, 3, 4  # ID3's picture types, which FLAC and ASF share
_FLAC_PICTURE = 6  # the type of its metadata block
_LINK = b"-->"  # in place of a media type, where the data is an address
_WIDE_TEXT = rb"(?>(?:..)*?\0\0)"
# Each matches all that comes before the image. In ID3, the first byte is the texts' encoding.
# The `raw` of an ASF field begins with its type, language and stream in parentheses.
_ID3_HEAD = re.compile(rb"(?s)[\0\3]([^\0]*)\0(.)[^\0]*\0")
_WIDE_ID3_HEAD = re.compile(rb"(?s)[\1\2]([^\0]*)\0(.)" + _WIDE_TEXT)
_ASF_HEAD = re.compile(rb"(?s)\([^)]*\)(.)....(" + _WIDE_TEXT + rb")" + _WIDE_TEXT)
_LONGEST_HEAD = 2**16


class _Picture(NamedTuple):
    kind: int
    data: bytes
    stated_type: bytes = b""


class _LimitedFile(BufferedReader):
    """Refuses a large read. Most tags are read in one piece, so no oversized one is loaded."""

    def read(self, size: int | None = -1, /) -> bytes:
        if (size or 0) > _MAX_TAG:
            raise OversizeError
        return super().read(size)


def read_pictures(path: Path) -> list[bytes]:
    """The pictures up to `MAX_PICTURE`, front cover first. An unreadable file has none."""
    found: list[_Picture] = []
    with suppress(OSError, UnsafeError), _LimitedFile(FileIO(host.long_path(path))) as file:
        for tag in Container(file).tags:
            found.extend(_pictures(tag))
    # Many taggers give the cover the type "other".
    found.sort(key=lambda picture: (picture.kind != _FRONT, picture.kind != _OTHER))
    return [p.data for p in found if p.stated_type != _LINK and 0 < len(p.data) <= MAX_PICTURE]


def _pictures(tag: Tag) -> Iterator[_Picture]:
    if isinstance(tag, FlacComments):
        for kind, start, end in tag.blocks:
            if kind & 0x7F == _FLAC_PICTURE and end - start <= _MAX_TAG:
                yield _flac_picture(read_at(tag.file, start + 4, end - start - 4))
    for field in tag.fields:
        with suppress(binascii.Error, zlib.error):  # A damaged picture costs only itself.
            yield from _field_pictures(tag, field)


def _field_pictures(tag: Tag, field: Field) -> Iterator[_Picture]:
    name, raw = field.name.lower(), field.raw
    if isinstance(tag, Id3) and name == "apic":
        content = _id3_content(raw, version=tag.stored[3])
        pattern = _WIDE_ID3_HEAD if content[:1] in b"\1\2" else _ID3_HEAD
        if head := pattern.match(content, 0, _LONGEST_HEAD):
            yield _Picture(ord(head[2]), content[head.end() :], head[1])
    elif tag.family == Family.VORBIS and name == "metadata_block_picture":
        yield _flac_picture(_from_base64(field))
    elif tag.family == Family.VORBIS and name == "coverart":  # the older way
        yield _Picture(_OTHER, _from_base64(field))
    elif tag.family == Family.MP4 and name == "covr":
        for box in boxes(lambda start, count: raw[start : start + count], 0, len(raw)):
            if box.kind == b"data":
                yield _Picture(_FRONT, raw[box.content + 8 : box.end])
    elif tag.family == Family.APE and name.startswith("cover art"):
        kind = {"cover art (front)": _FRONT, "cover art (other)": _OTHER}.get(name, _BACK)
        yield _Picture(kind, raw[1:].partition(b"\0")[2])  # which follows a file name
    elif name == "wm/picture" and (head := _ASF_HEAD.match(raw, 0, _LONGEST_HEAD)):
        yield _Picture(ord(head[1]), raw[head.end() :], head[2].replace(b"\0", b""))


def _id3_content(frame: bytes, version: int) -> bytes:
    """The frame's content, unpacked as its flags say. mutagen would set no limit on its size."""
    # The flags for compression, encryption, a group's byte, a stated length and unsynchronisation.
    bits = (0x08, 0x04, 0x40, 0x01, 0x02) if version == 4 else (0x80, 0x40, 0x20, 0x80, 0)
    packed, encrypted, grouped, sized, escaped = (bool(frame[9] & bit) for bit in bits)
    content = frame[10:].replace(b"\xff\0", b"\xff") if escaped else frame[10:]
    content = b"" if encrypted else content[grouped + 4 * (sized or packed) :]
    return zlib.decompressobj().decompress(content, _MAX_TAG) if packed else content


def _from_base64(field: Field) -> bytes:
    return binascii.a2b_base64(field.value + b"==")  # Some taggers leave out the padding.


def _flac_picture(block: bytes) -> _Picture:
    description = 8 + number(block, 4, 4)
    length = description + 4 + number(block, description, 4) + 16  # after its size and colours
    data = block[length + 4 :][: number(block, length, 4)]
    return _Picture(number(block, 0, 4), data, block[8:description])
