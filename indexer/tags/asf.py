# mypy: disable-error-code="no-untyped-call, attr-defined"
"""The attributes in the header of a WMA file."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any, BinaryIO

from mutagen.asf import ASF, ASFUnicodeAttribute

from indexer.tags.fields import Family, Field, Tag, keep_padding, role_of
from indexer.tags.splices import Splice, bounded, number, read_at

_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")


class Asf(Tag):
    family = Family.ASF

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.start = start
        self.stored = read_at(file, start, number(read_at(file, start, 24), 16, 8, "little"))
        super().__init__(bounded(_field(*each) for each in ASF(BytesIO(self.stored)).tags or ()))

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        audio: Any = ASF(BytesIO(self.stored))
        values = {_field(name, value).raw: value for name, value in audio.tags}
        audio.tags.clear()
        for field in fields:
            value = old = values.get(field.raw, ASFUnicodeAttribute(""))
            if field.edited:
                value = ASFUnicodeAttribute(field.text, language=old.language, stream=old.stream)
            audio.tags.append((field.name, value))
        audio.save(copy := BytesIO(self.stored), padding=keep_padding)
        return self.replaced_by(bytearray(copy.getvalue()))

    def replaced_by(self, header: bytearray) -> list[Splice]:
        """Also correct the file's stated length, which mutagen does not. A live stream has none."""
        at = header.find(_FILE_PROPERTIES) + 40
        if at >= 40 and (length := int.from_bytes(header[at : at + 8], "little")):
            header[at : at + 8] = (length + len(header) - len(self.stored)).to_bytes(8, "little")
        return [Splice(self.start, self.start + len(self.stored), bytes(header))]


def _field(name: str, attribute: Any) -> Field:
    raw = repr((attribute.TYPE, attribute.language or 0, attribute.stream or 0)).encode()
    if isinstance(attribute.value, bytes):
        return Field(name, None, raw=raw + attribute.value)
    return Field(name, role_of(name), text := str(attribute.value), raw + text.encode())
