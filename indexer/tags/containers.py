"""Tell a file's format from its content, and find all of its tags."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

from indexer.audio.chunks import BARE_TAG
from indexer.audio.payload import Payload
from indexer.tags.ape import Ape
from indexer.tags.asf import Asf
from indexer.tags.chunks import ChunkedId3, DsfId3, Form, TextChunks
from indexer.tags.fields import Field, Role, Tag
from indexer.tags.id3 import Id3
from indexer.tags.id3v1 import Id3v1
from indexer.tags.mp4 import Mp4
from indexer.tags.ogg import OggComments
from indexer.tags.probing import probe
from indexer.tags.splices import MAX_TAG_BYTES, OversizeError, Splice, UnsafeError, read_at
from indexer.tags.vorbis import FlacComments

# How each format begins, FFmpeg's name for it, and the kind of tag in which it keeps a key.
_FORMATS: list[tuple[bytes, str | None, Any]] = [
    (rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff][\x10-\xef]", "mp3", Id3),
    (rb"TTA1", "tta", Id3),
    (rb"fLaC", "flac", FlacComments),
    (rb"OggS", "ogg", OggComments),
    (rb"MAC |wvpk|MPCK|MP\+|tBaK|OFR ", None, Ape),
    (rb"RIFF....WAVE|FORM....AIF[FC]|FRM8........DSD ", None, ChunkedId3),
    (rb"DSD \x1c", "dsf", DsfId3),
    (rb"....(?:ftyp|moov|mdat|wide|free|skip)", "mov", Mp4),
    (rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11", "asf", Asf),
]
_END_TAGS = {"ID3v2": Id3, "APEv2": Ape, "ID3v1": Id3v1}  # the one that says the most first


class Container:
    """The `tags` of an open file, the best first. They read from the file, so keep that open.

    `main` is the one in which the format keeps a key, or None if we write no tags in the format.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.payload = file, Payload(file)
        start, head = self.payload.start, self.payload.read(16)
        known = (each[1:] for each in _FORMATS if re.match(each[0], head, re.DOTALL))
        demuxer, kind = next(known, (None, None))
        seen = None if demuxer else probe(self.payload)
        self.demuxer: str | None = seen.demuxer if seen else demuxer
        # MP3 has no signature, and a recording of a stream may begin with anything.
        kind = Id3 if self.demuxer == "mp3" else kind
        if sum(tag.end - tag.start for tag in self.payload.tags) > MAX_TAG_BYTES:
            raise OversizeError
        self._form = Form(file, start) if kind is ChunkedId3 else None
        found = dict(self._chunk_tags(self._form)) if self._form else {}
        for tag in (tag for name in _END_TAGS for tag in self.payload.tags if tag.kind == name):
            if tag.start not in found:
                found[tag.start] = _parsed(_END_TAGS[tag.kind], file, tag.start, tag.end)
        self.main = _parsed(self._main_tag, kind, found)
        self.tags = [*dict.fromkeys(filter(None, [self.main, *found.values()]))]
        named = {field.role for tag in self.tags for field in tag.fields if field.text.strip()}
        is_named = kind is Id3 or named & {Role.TITLE, Role.ARTIST}
        if not is_named and (seen := seen or probe(self.payload)):
            texts = seen.texts.items()
            fields = (Field.of(name, text.encode(errors="surrogateescape")) for name, text in texts)
            self.tags.append(Tag([field for field in fields if field.role not in {None, *named}]))

    def splices(self, new_fields: Mapping[Tag, Sequence[Field]]) -> list[Splice]:
        """The splices that give each of these tags its new fields."""
        if flaw := next((tag.flaw for tag in new_fields if tag.flaw), None):
            raise UnsafeError(flaw)
        with refusing():
            return self.completed([s for tag, new in new_fields.items() for s in tag.save(new)])

    def completed(self, splices: list[Splice]) -> list[Splice]:
        """Add the splice that corrects the total length of a WAV, AIFF or DSDIFF file."""
        inside = [splice for splice in splices if splice.end > self.payload.start]
        return splices + self._form.resized(inside) if self._form and inside else splices

    def _main_tag(self, kind: Any, found: Mapping[int, Tag]) -> Tag | None:
        file, start, end = self.file, self.payload.start, self.payload.end
        if read_at(file, start, 3) == b"ID3":
            raise UnsafeError("its ID3 tag states a wrong length")
        if kind in (Id3, ChunkedId3, None) and read_at(file, 0, 3) == b"ID3":
            return found[0]
        if form := self._form:
            chunks = (found[c.content] for c in form.chunks if c.name.lower() == b"id3 ")
            return next(chunks, None) or ChunkedId3(form, form.place_for_tag(end))
        if kind is Ape:
            starts = [t.start for t in self.payload.tags if t.kind == "APEv2" and t.start >= end]
            return found[starts[-1]] if starts else Ape(file, end, end)
        if kind in (Id3, None):
            return Id3(file, 0, 0) if kind else None
        tag: Tag = kind(file, start, end)
        if start and kind in (Mp4, Asf, DsfId3):
            tag.flaw = "an ID3 tag stands before its header"
        return tag

    def _chunk_tags(self, form: Form) -> Iterator[tuple[int, Tag]]:
        for chunk in form.chunks:
            if chunk.name.lower() == b"id3 ":
                yield chunk.content, _parsed(ChunkedId3, form, chunk)
            elif chunk.name == BARE_TAG and chunk.start < self.payload.end:
                yield chunk.content, _parsed(Id3, self.file, chunk.start, chunk.end)
        for chunk in form.chunks:
            if chunk.name == b"LIST" and read_at(self.file, chunk.content, 4) == b"INFO":
                yield chunk.content, TextChunks(form, chunk)
        yield self.payload.start, TextChunks(form, None)


@contextmanager
def refusing() -> Iterator[None]:
    """Turn parsing errors into `UnsafeError`. On a damaged file, mutagen may raise any kind."""
    try:
        yield
    except (UnsafeError, OSError):
        raise
    except Exception as error:
        raise UnsafeError(f"its tags are damaged ({error})") from error


def _parsed(make: Callable[..., Any], *arguments: object) -> Any:
    """The tag, or an empty one whose `flaw` says why it cannot be read."""
    try:
        with refusing():
            return make(*arguments)
    except OversizeError:
        raise
    except UnsafeError as error:
        return Tag(flaw=str(error))
