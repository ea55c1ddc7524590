"""The formats that keep an ID3 tag in a chunk: WAV, AIFF, DSDIFF and DSF.

mutagen puts a new chunk where the header says that the file ends, which in a file with a wrong
length is inside the audio. So it saves the tag, and we place the chunk.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import BinaryIO

from indexer.audio.chunks import AIFF, BARE_TAG, DSDIFF, WAV, Chunk
from indexer.audio.payload import id3_length
from indexer.tags.fields import Field, Tag, role_of
from indexer.tags.id3 import Id3
from indexer.tags.splices import Splice, UnsafeError, bounded, number, read_at, shifted, size_of

_AUDIO = (b"data", b"SSND", b"DSD ", b"DST ")


class Form:
    """The chunks of the WAV, AIFF or DSDIFF file at `start`."""

    def __init__(self, file: BinaryIO, start: int) -> None:
        self.file, self._start, magic = file, start, read_at(file, start, 4)
        self._layout = {b"RIFF": WAV, b"FRM8": DSDIFF}.get(magic, AIFF)
        self.order, self._width = self._layout.order, self._layout.width
        self._length = int.from_bytes(read_at(file, start + 4, self._width), self.order)
        self._end = start + 4 + self._width + self._length
        self.chunks = bounded(self.walk(start + 8 + self._width, size_of(file)))

    def walk(self, start: int, end: int) -> Iterator[Chunk]:
        return self._layout.walk(partial(read_at, self.file), start, end)

    def replacing(self, chunk: Chunk, content: bytes) -> Splice:
        if chunk.length % 2 and read_at(self.file, chunk.end - 1, 1).isalnum():
            raise UnsafeError(f"its {chunk.name.decode().strip()} chunk runs into the next chunk")
        stored = chunk.name + len(content).to_bytes(self._width, self.order) + content
        end = min(chunk.end, size_of(self.file))
        return Splice(chunk.start, end, stored + bytes(len(content) % 2))

    def place_for_tag(self, audio_end: int) -> Chunk:
        """After the last chunk, or before the audio if samples may run past the stated length."""
        audio = next((c for c in self.chunks if c.name in _AUDIO), None)
        if audio is None:
            raise UnsafeError("its chunks do not lead to any audio")
        follows = [c.start for c in self.chunks if c.name == BARE_TAG] + [audio_end]
        adds_up = self._end in follows and any(c.end == self._end for c in self.chunks)
        at = self._end if adds_up and audio.length and audio.end <= self._end else audio.start
        return Chunk(b"id3 " if self.order == "little" else b"ID3 ", at, at, 0, at)

    def resized(self, splices: Sequence[Splice]) -> list[Splice]:
        """Correct the length in the header, and extend it over an ID3 chunk that lay outside."""
        # A recorder that cannot seek leaves that length at zero or at its maximum.
        if self._length in (0, 256**self._width - 1):
            return []
        outside = (c.end for c in self.chunks if c.name.lower() == b"id3 " and c.start >= self._end)
        end = next(outside, self._end)
        growth = end - self._end + sum(s.growth for s in splices if s.start < end or s.end == end)
        return [shifted(self.file, self._start + 4, self._width, self.order, growth)]


class ChunkedId3(Id3):
    def __init__(self, form: Form, chunk: Chunk) -> None:
        self.form, self.chunk = form, chunk
        header = read_at(form.file, chunk.content, min(chunk.length, 10))
        if header and not (header.startswith(b"ID3") and id3_length(header) <= chunk.length):
            raise UnsafeError("its ID3 chunk is damaged")
        super().__init__(
            form.file, chunk.content, chunk.content + bool(header) * id3_length(header)
        )

    def replaced_by(self, tag: bytes) -> list[Splice]:
        spare = read_at(self.file, self.end, self.start + self.chunk.length - self.end)
        splice = self.form.replacing(self.chunk, tag + spare)
        return [splice if tag else splice._replace(data=b"")]


class TextChunks(Tag):
    """The texts of a RIFF INFO list, or of AIFF's own chunks. mutagen reads neither."""

    def __init__(self, form: Form, info: Chunk | None) -> None:
        self._form, self._info = form, info
        chunks = bounded(form.walk(info.content + 4, info.end)) if info else form.chunks
        # In AIFF, COMM describes the samples.
        self._chunks = [c for c in chunks if c.name != b"COMM" and role_of(c.name.decode())]
        values = (
            (c.name, read_at(form.file, c.content, min(c.length, 2**12))) for c in self._chunks
        )
        super().__init__(
            [Field.of(n.decode(), v.split(b"\0")[0], v, legacy=True) for n, v in values]
        )

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        form, splices = self._form, []
        for chunk, old, new in zip(self._chunks, self.fields, fields, strict=True):
            if new.edited:
                rest = read_at(form.file, chunk.content, chunk.length)[len(old.value) :]
                splices.append(form.replacing(chunk, new.value + rest))
        if self._info:
            growth = sum(splice.growth for splice in splices)
            splices.append(shifted(form.file, self._info.start + 4, 4, form.order, growth))
        return splices


class DsfId3(Id3):
    """The tag at the end of a DSF file. The header holds the file's length and the tag's start."""

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        head = read_at(file, 0, 92)
        pointer, audio_end = number(head, 20, 8, "little"), 80 + number(head, 84, 8, "little")
        header = read_at(file, min(pointer, end), 10) if pointer else b""
        if not header.startswith(b"ID3") and (pointer or audio_end > end):
            raise UnsafeError("it is cut short, before the place for its tag")
        super().__init__(file, pointer or end, pointer + id3_length(header) if pointer else end)

    def replaced_by(self, tag: bytes) -> list[Splice]:
        splice = Splice(self.start, self.end, tag)
        pointer = Splice(20, 28, (self.start if tag else 0).to_bytes(8, "little"))
        return [shifted(self.file, 12, 8, "little", splice.growth), pointer, splice]
