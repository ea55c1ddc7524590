"""The formats that keep an ID3 tag in a chunk: WAV, AIFF, DSDIFF and DSF."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from indexer.tags.fields import (
    ByteOrder,
    Field,
    Role,
    Splice,
    UnsafeError,
    bounded,
    decode,
    number,
    pack,
    read_at,
    shifted,
    size_of,
)
from indexer.tags.id3 import Id3, id3_length

_NATIVE_ROLES = {
    b"IART": Role.ARTIST,
    b"INAM": Role.TITLE,
    b"IPRD": Role.ALBUM,
    b"IGNR": Role.GENRE,
    b"AUTH": Role.ARTIST,
    b"NAME": Role.TITLE,
}


@dataclass(frozen=True, slots=True)
class Chunk:
    name: bytes
    start: int
    content: int
    length: int

    @property
    def end(self) -> int:
        """A chunk of odd length is followed by a byte of padding."""
        return self.content + self.length + self.length % 2


@dataclass(frozen=True, slots=True)
class Form:
    """How one format of the IFF family writes a length, and names its tag and its audio."""

    width: int
    order: ByteOrder
    tag_name: bytes
    audio_names: tuple[bytes, ...]

    def chunks(self, file: BinaryIO, start: int, end: int) -> Iterator[Chunk]:
        header_length = 4 + self.width
        while start + header_length <= end:
            header = read_at(file, start, header_length)
            if len(header) < header_length or not all(32 <= byte < 127 for byte in header[:4]):
                return
            length = number(header, 4, self.width, self.order)
            chunk = Chunk(header[:4], start, start + header_length, length)
            yield chunk
            start = chunk.end

    def top_chunks(self, file: BinaryIO) -> list[Chunk]:
        return bounded(self.chunks(file, 8 + self.width, size_of(file)))


WAV = Form(4, "little", b"id3 ", (b"data",))
AIFF = Form(4, "big", b"ID3 ", (b"SSND",))
DSDIFF = Form(8, "big", b"ID3 ", (b"DSD ", b"DST "))


def native_fields(file: BinaryIO, form: Form) -> Iterator[Field]:
    """The texts of RIFF INFO and of AIFF's own chunks, which we read but never change."""
    for top in form.top_chunks(file):
        chunks = [top]
        if top.name == b"LIST" and read_at(file, top.content, 4) == b"INFO":
            chunks = bounded(form.chunks(file, top.content + 4, top.end))
        for chunk in chunks:
            if role := _NATIVE_ROLES.get(chunk.name):
                raw = read_at(file, chunk.content, chunk.length)
                yield Field(chunk.name.decode(), role, decode(raw.split(b"\0")[0], "utf-8"), raw)


class ChunkedId3(Id3):
    """The ID3 chunk of a WAV, AIFF or DSDIFF file."""

    def __init__(self, file: BinaryIO, form: Form) -> None:
        self._file, self._form = file, form
        self._chunks = form.top_chunks(file)
        self._form_length = int.from_bytes(read_at(file, 4, form.width), form.order)
        self._chunk = chunk = next((c for c in self._chunks if c.name.lower() == b"id3 "), None)
        start = chunk.content if chunk else 0
        length = id3_length(file, start) if chunk and chunk.length else 0
        super().__init__(file, start, length)
        if chunk and (length > chunk.length or (chunk.length and not length)):
            self.flaw = "its ID3 chunk is damaged"
        # An empty chunk is a structure of its own, which undoing must leave.
        self.missing += not chunk

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        form, chunk = self._form, self._chunk
        content = self._render(fields, prune)
        if chunk is None:
            name, start = form.tag_name, self._place_for_chunk()
            end = start
        else:
            name, start, end = chunk.name, chunk.start, chunk.end
            spare = chunk.length - self._length
            content += read_at(self._file, chunk.content + self._length, spare)
            if end > size_of(self._file):
                end = size_of(self._file)
            elif chunk.length % 2 and read_at(self._file, end - 1, 1).isalnum():
                raise UnsafeError("its ID3 chunk runs into the next chunk")
        stored = name + pack(len(content), form.width, form.order) + content
        stored += bytes(len(content) % 2)
        splice = Splice(start, end, stored if content or prune < 3 else b"")
        # A recorder that cannot seek leaves the length of the whole at nothing, or at the most.
        if self._form_length in (0, 256**form.width - 1):
            return [splice]
        return [shifted(self._file, 4, form.width, form.order, splice.growth), splice]

    def _place_for_chunk(self) -> int:
        """After the last chunk if the lengths add up. If not, it could be played as sound there."""
        audio = next((c for c in self._chunks if c.name in self._form.audio_names), None)
        if audio is None:
            raise UnsafeError("its chunks do not lead to any audio")
        end = 4 + self._form.width + self._form_length
        adds_up = audio.end <= end <= size_of(self._file) and any(
            chunk.end == end for chunk in self._chunks
        )
        return end if adds_up and audio.length else audio.start


class DsfId3(Id3):
    """The tag at the end of a DSF file. The header holds the file's length and the tag's start."""

    _FILE_LENGTH, _TAG_POINTER, _FORMAT_CHUNK = 12, 20, 28

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        pointer = self._number_at(self._TAG_POINTER)
        data_chunk = self._FORMAT_CHUNK + self._number_at(self._FORMAT_CHUNK + 4)
        audio_end = data_chunk + self._number_at(data_chunk + 4)
        length = id3_length(file, pointer) if pointer else 0
        super().__init__(file, pointer or size_of(file), length)
        if not length and (pointer or audio_end > size_of(file)):
            self.flaw = "it is cut short, before the place for its tag"

    def splices(self, fields: Sequence[Field], prune: int = 0) -> list[Splice]:
        (splice,) = super().splices(fields, prune)
        pointer = pack(splice.start if splice.data else 0, 8, "little")
        return [
            shifted(self._file, self._FILE_LENGTH, 8, "little", splice.growth),
            Splice(self._TAG_POINTER, self._TAG_POINTER + 8, pointer),
            splice,
        ]

    def _number_at(self, start: int) -> int:
        return int.from_bytes(read_at(self._file, start, 8), "little")
