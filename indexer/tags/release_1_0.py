# mypy: disable-error-code="no-untyped-call, attr-defined"
"""Undoing a run of tonal 1.0, whose journal has no patch, but each field's bytes before and after.

That version replaced one field's bytes and corrected the lengths around it. The same in reverse
gives the original file. `created` counts the nested structures that it had to make.
"""

import json
import zlib
from base64 import b64decode
from collections.abc import Sequence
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

_ASF_EXTENSION = "b503bf5f2ea9cf118ee300c00c205365"
_ASF_LISTS = (  # the GUIDs of the objects that hold attributes
    "40a4d0d207e3d21197f000a0c95ea850",
    "eacbf8c5af5b77488467aa8c44fa4cca",
    "941c23449894d149a1411d134e457054",
)

Edits = Sequence[dict[str, Any]]  # each has an "old" field or None, and a "new" one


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
    """The splices that undo `record`. Raises unless the fields still have the bytes it wrote.

    Names that release 1.0 copied from ID3v1 are removed from `new`.
    """
    stored, tag = json.loads(record), tags[0]
    edits, created = stored["edits"], stored["created"]
    if tag.family == Family.ID3 and created:
        # It began a tag that had no text with a copy of ID3v1.
        originals = {(field.name, field.text) for field in tags[-1].fields if tags[-1] is not tag}
        if all((field.name, field.text) in originals for field in new[tag] if field.text):
            new[tag] = [field for field in new[tag] if not field.text]
    undo = {"id3": _id3, "vorbis": _vorbis, "ape": _ape, "mp4": _mp4, "asf": _asf}[tag.family]
    return undo(tag, edits, created, new[tag])


def _swapped(data: bytes, edits: Edits) -> bytes:
    for edit in edits:
        if (new := b64decode(edit["new"]["raw"])) not in data:
            raise UnsafeError("another program has saved its tags since")
        data = data.replace(new, b64decode(edit["old"]["raw"] if edit["old"] else ""), 1)
    return data


def _add(data: bytearray, at: int, width: int, by: int) -> None:
    value = int.from_bytes(data[at : at + width], "little") + by
    data[at : at + width] = value.to_bytes(width, "little")


def _id3(tag: Any, edits: Edits, created: int, fields: Sequence[Field]) -> list[Splice]:
    version, size, extension = tag.stored[3], BitPaddedInt(tag.stored[6:10]), tag.extension
    tagged = tag.stored[10 + len(extension) : 10 + size]
    body, bits = _swapped(tagged, edits), 7 if version == 4 else 8
    if created and not any(field.text for field in fields):
        while body.startswith((b"T", b"COM")):  # the copy of ID3v1
            body = body[len(next(split_frames(body, version, bits))) :]
    if tag.points_into_audio():
        body = body.ljust(len(tagged), b"\0")
    if len(extension) == (12 if version == 4 else 14):  # It holds a CRC, and nothing else.
        width, covered = (5, body) if version == 4 else (4, b"".join(split_frames(body, 3, 8)))
        extension = extension[:-width] + BitPaddedInt.to_str(zlib.crc32(covered), bits, width=width)
    header = tag.stored[:6] + BitPaddedInt.to_str(len(extension) + len(body))
    data = header + extension + body + (b"3DI" + header[3:]) * (len(tag.stored) > 10 + size)
    if created > 1 and not body.strip(b"\0"):
        data = b""
        if created == 2 and isinstance(tag, ChunkedId3):
            return [tag.form.replacing(tag.chunk, b"")]
    return [*tag.replaced_by(data)]


def _vorbis(tag: Any, edits: Edits, created: int, fields: Sequence[Field]) -> list[Splice]:
    comments = tag.render(fields) + tag.rest
    if isinstance(tag, OggComments):
        return _ogg(tag, comments)
    index = next(i for i, block in enumerate(tag.blocks) if block[0] & 0x7F == COMMENT_BLOCK)
    (kind_before, before, _), (kind, start, end) = tag.blocks[index - 1], tag.blocks[index]
    if created and not fields:
        flag = Splice(before, before + 1, bytes([kind_before | kind & LAST_BLOCK]))
        return [flag, Splice(start, end, b"")]
    return [Splice(start + 1, end, len(comments).to_bytes(3) + comments)]


def _ogg(tag: OggComments, comments: bytes) -> list[Splice]:
    """Each page kept its number of segments, and the last took up the difference."""
    first, *others = OggPage.to_packets(tag.pages)
    lead = first[:1] + len(comments).to_bytes(3) if tag.lead == 4 else first[: tag.lead]
    packets = [lead + comments, *others]
    segments = [each[at : at + 255] for each in packets for at in range(0, len(each) + 1, 255)]
    splices = []
    for page in tag.pages:
        start, end = page.offset, page.offset + page.size
        count = 255 if page is tag.pages[-1] else page.write()[26]
        own, segments, packets = segments[:count], segments[count:], [b""]
        for segment in own:
            packets[-1] += segment
            packets += [b""] * (len(segment) < 255)
        page.complete, page.packets = not packets[-1], packets if packets[-1] else packets[:-1]
        if len(packets) > 1:  # A position of -1 says that no packet ends on the page.
            page.position = max(page.position, 0)
        splices.append(Splice(start, end, page.write() if own else b""))
    return [*splices, *tag.renumbered(-sum(not splice.data for splice in splices))]


def _ape(tag: Any, edits: Edits, created: int, fields: Sequence[Field]) -> list[Splice]:
    data = bytearray(_swapped(tag.stored, edits))
    for edge in {len(data) - 32, *[0] * data.startswith(b"APETAGEX")}:
        _add(data, edge + 12, 4, len(data) - len(tag.stored))
        _add(data, edge + 16, 4, len(fields) - len(tag.fields))
    return [Splice(tag.start, tag.end, b"" if created and not fields else bytes(data))]


def _mp4(tag: Any, edits: Edits, created: int, fields: Sequence[Field]) -> list[Splice]:
    *parents, gone = tag.path
    if fields or not created:
        change = Splice(gone.content, gone.end, _swapped(gone.read(tag.file), edits))
        return [*tag.resized(tag.path, change)]
    for parent in reversed(parents[4 - created :]):
        if any(atom != gone and atom.kind != b"hdlr" for atom in parent.children(tag.file)):
            break
        gone = parents.pop()
    return [*tag.resized(parents, Splice(gone.start, gone.end, b""))]


def _asf(tag: Any, edits: Edits, created: int, fields: Sequence[Field]) -> list[Splice]:
    header = bytearray(tag.stored)
    for edit in edits:
        at = header.index(bytes.fromhex(_ASF_LISTS[place := edit["new"]["place"]]))
        restored = _swapped(bytes(header[at:]), [edit])
        growth, header[at:] = at + len(restored) - len(header), restored
        _add(header, at + 16, 8, growth)
        _add(header, at + 24, 2, 0 if edit["old"] else -1)
        if place:
            _add(header, (at := header.index(bytes.fromhex(_ASF_EXTENSION))) + 16, 8, growth)
            _add(header, at + 42, 4, growth)
        elif created and not any(header[at + 24 : at + 26]):
            del header[at : at + 26]
            _add(header, 24, 4, -1)
    _add(header, 16, 8, len(header) - len(tag.stored))
    return [*tag.replaced_by(header)]
