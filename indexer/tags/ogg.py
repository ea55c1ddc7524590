# mypy: disable-error-code="no-untyped-call"
"""Vorbis comments in an Ogg stream, where they are the second packet."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from typing import Any, BinaryIO

from mutagen import MutagenError, oggflac, oggopus, oggspeex, oggvorbis
from mutagen.ogg import OggPage

from indexer.tags.fields import Field
from indexer.tags.splices import (
    MAX_PARTS,
    MAX_TAG_BYTES,
    OversizeError,
    Splice,
    UnsafeError,
    read_at,
)
from indexer.tags.vorbis import VorbisComments

# By the start of a codec's first packet: its class, and the bytes before the comments.
_CODECS = {
    b"\x01vorb": (oggvorbis.OggVorbis, 7),
    b"OpusH": (oggopus.OggOpus, 8),
    b"\x7fFLAC": (oggflac.OggFLAC, 4),
    b"Speex": (oggspeex.OggSpeex, 0),
}
_LONGEST_PAGE = 65307


class OggComments(VorbisComments):
    """The comments of the first audio stream. `pages` are the Ogg pages that hold them."""

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self._start, self._end = file, start, end
        self.pages: list[Any] = []
        serial = None
        for page in _pages(file, start):
            if page.offset - start > MAX_TAG_BYTES or len(self.pages) > MAX_PARTS:
                raise OversizeError
            if serial is None and not page.first:
                raise UnsafeError("its Ogg stream is not Vorbis, Opus, FLAC or Speex")
            if serial is None and (codec := _CODECS.get(b"".join(page.packets)[:5])):
                serial, (self.codec, self.lead) = page.serial, codec
            elif page.serial == serial:
                self.pages.append(page)
                if page.complete:
                    break
        else:
            raise UnsafeError("its Ogg headers are cut short")
        self._header_end = page.offset + page.size
        super().__init__(OggPage.to_packets(self.pages)[0][self.lead :])

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        if any(page.write() != read_at(self.file, page.offset, page.size) for page in self.pages):
            raise UnsafeError("the Ogg pages that hold its comments are damaged")
        if any(page.position > 0 or page.last for page in self.pages):
            raise UnsafeError("its comments share an Ogg page with audio")
        header = read_at(self.file, self._start, self._header_end - self._start)
        rest = b"" if self.codec is oggopus.OggOpus else self.rest.rstrip(b"\0")
        saved = self.saved_by(self.codec(BytesIO(header)), header, self.render(fields) + rest)
        more = len([*_pages(BytesIO(saved), 0)]) - len([*_pages(BytesIO(header), 0)])
        return [Splice(self._start, self._header_end, saved), *self.renumbered(more)]

    def renumbered(self, by: int) -> Iterator[Splice]:
        """The splices that renumber the audio pages, if the header has gained or lost pages."""
        end = self._header_end
        for page in _pages(self.file, end) if by else ():
            end = page.offset + page.size
            if page.serial == self.pages[0].serial:
                # A page that was damaged must keep a wrong checksum.
                error = int.from_bytes(read_at(self.file, page.offset + 22, 4)) ^ _checksum(page)
                page.sequence += by
                checksum = (_checksum(page) ^ error).to_bytes(4)
                numbers = page.sequence.to_bytes(4, "little") + checksum
                yield Splice(page.offset + 18, page.offset + 26, numbers)
                if page.last:
                    return
        if by and self._end - end > _LONGEST_PAGE:
            raise UnsafeError("its Ogg pages are damaged, and cannot be renumbered")


def _checksum(page: OggPage) -> int:
    return int.from_bytes(page.write()[22:26])


def _pages(file: BinaryIO, start: int) -> Iterator[Any]:
    with suppress(EOFError, MutagenError):
        while True:
            file.seek(start)
            page = OggPage(file)
            start = file.tell()
            yield page
