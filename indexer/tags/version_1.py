# mypy: disable-error-code="no-untyped-call, attr-defined"
"""Undoing a run of tonal 1.0, whose journal has no patch, but each field's bytes before and after.

That version replaced one field's bytes and corrected the lengths around it. The same in reverse
gives the original file. `created` counts the nested structures that it had to make.
"""

import json
import zlib
from base64 import b64decode
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from mutagen.id3 import BitPaddedInt
from mutagen.ogg import OggPage

from indexer.tags.changes import Change, Edit, NewFields
from indexer.tags.chunks import ChunkedId3
from indexer.tags.fields import Family, Field, Tag
from indexer.tags.id3 import split_frames
from indexer.tags.ogg import OggComments
from indexer.tags.splices import Splice, UnsafeError
from indexer.tags.vorbis import COMMENT_BLOCK, LAST_BLOCK

_ASF_EXTENSION = bytes.fromhex("b503bf5f2ea9cf118ee300c00c205365")
_ASF_LISTS = (
    "40a4d0d207e3d21197f000a0c95ea850",
    "eacbf8c5af5b77488467aa8c44fa4cca",
    "941c23449894d149a1411d134e457054",
)


def read_change(text: str) -> Change:
    """A journal entry of any version."""
    if "dialect" not in (stored := json.loads(text)):
        return Change.from_json(text)
    family = next(f for f in Family if stored["dialect"].lower().startswith(f))

    def text_of(field: dict[str, str]) -> str:
        return Field.of("", field["text"].encode(errors="surrogateescape")).text

    pairs = ((edit["old"], edit["new"]) for edit in stored["edits"])
    edits = (Edit(family, new["name"], old and text_of(old), text_of(new)) for old, new in pairs)
    return Change(tuple(edits), record=text)


def reversed_splices(tags: Sequence[Tag], record: str, new: NewFields) -> list[Splice]:
    """Raises unless the fields have the bytes that it wrote. Takes copied names out of `new`."""
    stored, tag = json.loads(record), tags[0]
    swaps = [
        (
            b64decode(e["new"]["raw"]),
            b64decode(e["old"]["raw"] if e["old"] else ""),
            e["new"]["place"],
        )
        for e in stored["edits"]
    ]
    created = stored["created"]
    if tag.family == Family.ID3 and created:
        # It began a tag that had no text with a copy of ID3v1.
        originals = {(field.name, field.text) for field in tags[-1].fields if tags[-1] is not tag}
        if all((field.name, field.text) in originals for field in new[tag] if field.text):
            new[tag] = [field for field in new[tag] if not field.text]
    undo = {
        Family.ID3: _id3,
        Family.VORBIS: _vorbis,
        Family.APE: _ape,
        Family.MP4: _mp4,
        Family.ASF: _asf,
    }
    return undo[tag.family](tag, swaps, created, new[tag])


Swaps = Sequence[tuple[bytes, bytes, int]]  # a field's new bytes, its old ones, and its ASF list


def _swapped(data: bytes, swaps: Swaps) -> bytes:
    for new, old, _ in swaps:
        if new not in data:
            raise UnsafeError("another program has saved its tags since")
        data = data.replace(new, old, 1)
    return data


def _add(data: bytearray, at: int, width: int, by: int) -> None:
    value = int.from_bytes(data[at : at + width], "little") + by
    data[at : at + width] = value.to_bytes(width, "little")


def _id3(tag: Any, swaps: Swaps, created: int, fields: Sequence[Field]) -> list[Splice]:
    header, size = tag.stored[:10], BitPaddedInt(tag.stored[6:10])
    version, old = header[3], tag.stored[10 : 10 + size]
    at = (BitPaddedInt(old[:4]) + 4 * (version == 3)) * (header[5] & 0x40 and not old[:4].isalnum())
    extension, body = old[:at], _swapped(old[at:], swaps)
    bits = 7 if version == 4 else 8
    if created and not any(field.text for field in fields):
        copies = takewhile(
            lambda f: f.startswith((b"T", b"COM")), split_frames(body, version, bits)
        )
        body = body[sum(map(len, copies)) :]
    if tag.points_into_audio():
        body = body.ljust(size - at, b"\0")
    if at >= 10 and (extension[4] & 0x80, extension[5] & 0x20)[version - 3]:  # a CRC
        covered = [
            each if version == 4 else b"".join(split_frames(each, 3, 8))
            for each in (old[at:], body)
        ]
        start, width = (7 + bool(extension[5] & 0x40), 5) if version == 4 else (10, 4)
        crc = (
            BitPaddedInt(extension[start : start + width], bits)
            ^ zlib.crc32(covered[0])
            ^ zlib.crc32(covered[1])
        )
        extension = (
            extension[:start]
            + BitPaddedInt.to_str(crc, bits, width=width)
            + extension[start + width :]
        )
    header = header[:6] + BitPaddedInt.to_str(at + len(body))
    data = header + extension + body + (b"3DI" + header[3:]) * (len(tag.stored) > 10 + size)
    if created > 1 and not body.strip(b"\0"):
        data = b""
        if created == 2 and isinstance(tag, ChunkedId3):
            return [tag.form.replacing(tag.chunk, b"")]
    return [*tag.replaced_by(data)]


def _vorbis(tag: Any, swaps: Swaps, created: int, fields: Sequence[Field]) -> list[Splice]:
    comments = tag.render(fields) + tag.rest
    if isinstance(tag, OggComments):
        return _ogg(tag, comments)
    index = next(i for i, block in enumerate(tag.blocks) if block[0] & 0x7F == COMMENT_BLOCK)
    (kind_before, before, _), (kind, start, end) = tag.blocks[index - 1], tag.blocks[index]
    if created and not fields:
        return [
            Splice(before, before + 1, bytes([kind_before | kind & LAST_BLOCK])),
            Splice(start, end, b""),
        ]
    return [Splice(start + 1, end, len(comments).to_bytes(3) + comments)]


def _ogg(tag: OggComments, comments: bytes) -> list[Splice]:
    """Each page kept its number of segments, and the last took up the difference."""
    first, *others = OggPage.to_packets(tag.pages)
    lead = first[:1] + len(comments).to_bytes(3) if tag.lead == 4 else first[: tag.lead]
    segments = [
        p[at : at + 255] for p in (lead + comments, *others) for at in range(0, len(p) + 1, 255)
    ]
    splices = []
    for page in tag.pages:
        start, end = page.offset, page.offset + page.size
        count = 255 if page is tag.pages[-1] else page.write()[26]
        own, segments, packets = segments[:count], segments[count:], [b""]
        for segment in own:
            packets[-1] += segment
            packets += [b""] * (len(segment) < 255)
        page.complete, page.packets = not packets[-1], packets if packets[-1] else packets[:-1]
        page.position = (
            max(page.position, 0)
            if len(packets) > 1
            else min(page.position, -1 if page.position else 0)
        )
        splices.append(Splice(start, end, page.write() if own else b""))
    return [*splices, *tag.renumbered(-sum(not splice.data for splice in splices))]


def _ape(tag: Any, swaps: Swaps, created: int, fields: Sequence[Field]) -> list[Splice]:
    data = bytearray(_swapped(tag.stored, swaps))
    for edge in {len(data) - 32, *[0] * data.startswith(b"APETAGEX")}:
        _add(data, edge + 12, 4, len(data) - len(tag.stored))
        _add(data, edge + 16, 4, len(fields) - len(tag.fields))
    return [Splice(tag.start, tag.end, b"" if created and not fields else bytes(data))]


def _mp4(tag: Any, swaps: Swaps, created: int, fields: Sequence[Field]) -> list[Splice]:
    *parents, gone = tag.path
    if fields or not created:
        change = Splice(gone.content, gone.end, _swapped(gone.read(tag.file), swaps))
        return [*tag.resized(tag.path, change)]
    while len(parents) > 4 - created and all(
        a == gone or a.kind == b"hdlr" for a in parents[-1].children(tag.file)
    ):
        gone = parents.pop()
    return [*tag.resized(parents, Splice(gone.start, gone.end, b""))]


def _asf(tag: Any, swaps: Swaps, created: int, fields: Sequence[Field]) -> list[Splice]:
    header = bytearray(tag.stored)
    for new, old, place in swaps:
        at, growth = header.index(bytes.fromhex(_ASF_LISTS[place])), len(old) - len(new)
        header[at:] = _swapped(bytes(header[at:]), [(new, old, place)])
        _add(header, at + 16, 8, growth)
        _add(header, at + 24, 2, -(not old))
        if place:
            _add(header, header.index(_ASF_EXTENSION) + 16, 8, growth)
            _add(header, header.index(_ASF_EXTENSION) + 42, 4, growth)
        elif created and not any(header[at + 24 : at + 26]):
            del header[at : at + 26]
            _add(header, 24, 4, -1)
    _add(header, 16, 8, len(header) - len(tag.stored))
    return [*tag.replaced_by(header)]
