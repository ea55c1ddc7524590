"""Where the samples really lie in WAV, AIFF and the other formats that keep them in one chunk.

A recorder writes the chunk's length last. If it crashed, or wrote to a pipe, the length is too
short, zero or a placeholder. FFmpeg would then stop early, or play the tags that follow.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, takewhile

from indexer.audio.chunks import AIFF, RF64, W64, WAV, Layout, layout_of
from indexer.audio.payload import ID3_START, id3_length
from indexer.audio.view import View

MAX_TRAILER = 1 << 24  # how far from the end we look for chunks: room for a tag with a large cover

_MAX_CHUNKS = 1024
_MAX_TRAILING_CHUNKS = 64
# Fewer stray bytes are padding or a writer's slip. This many are 46 ms of CD audio.
_MIN_STRAY_SAMPLES = 1 << 13
_PROBES, _PROBE = 16, 512  # how many places of a stretch we look at, and the bytes at each
_NOT_TEXT = re.compile(rb"[^\0\t\n\r -~]")
# How much more often than by chance two bytes are equal. It is 1.00 in random or compressed data,
# and works out at 1.05 for 32-bit samples as loud as a limiter makes them; others score more.
_RANDOM = 1.02
# What programs write to a pipe: about 2 GB (SoX, LAME, arecord), or the most that fits (FFmpeg).
_PLACEHOLDERS = (range(0x7EFF_0000, 0x8001_0000), range(0xFFFF_0000, 1 << 32))
_HUGE = 1 << 62  # the same, in a length of 64 bits
_ANY_NAME = re.compile(rb"[A-Za-z0-9_(][ -~]{3}")
_TRAILING_NAME = re.compile(
    rb"id3 |ID3[ \2-\4]|LIST|list|cue |smpl|inst|acid|bext|cart|iXML|axml|_PMX|DISP|JUNK|junk|PAD "
    rb"|PEAK|levl|NAME|AUTH|ANNO|COMT|COMM|MARK|INST|APPL|\(c\) |RIFF|FORM|info|APETAGEX"
)
_RF64_LENGTH = 28  # where the ds64 chunk holds the audio chunk's length


@dataclass(frozen=True, slots=True)
class SampleChunk:
    stated: int | None
    """The bytes of samples that the header states, unless that is a placeholder."""
    held: int
    mended: View | None
    """The file with a true length and nothing after its samples, where FFmpeg needs that."""


def find_sample_chunk(file: View, reach: int = MAX_TRAILER) -> SampleChunk | None:
    """None for other formats. `reach` bounds the search for chunks after a wrong length."""
    form = layout_of(file.read_at(0, 40))
    return _Chunks(file, form, reach).sample_chunk() if form else None


def _is_random(data: bytes) -> bool:
    equal_pairs = sum(count * (count - 1) for count in Counter(data).values())
    return 256 * equal_pairs < _RANDOM * len(data) * (len(data) - 1)


class _Chunks:
    def __init__(self, file: View, form: Layout, reach: int) -> None:
        self._file, self._form, self._reach = file, form, reach

    def sample_chunk(self) -> SampleChunk | None:
        file, form = self._file, self._form
        if (chunk := self._find(form.audio_name)) is None:
            return None
        field, width = (_RF64_LENGTH, 8) if form is RF64 else (chunk + form.name_width, form.width)
        length = file.number_at(field, width, form.order)
        is_open = length >= _HUGE or (width == 4 and any(length in each for each in _PLACEHOLDERS))
        start = chunk + form.header + form.preamble
        stated = max(0, length - form.counted_header - form.preamble)
        spans = self._spans(start, start + stated)
        held = sum(map(len, spans))
        # FFmpeg reads to the end of a WAV that states no length, and refuses such a Wave64.
        end = file.size if form is WAV and not length else min(start + stated, file.size)
        is_right = spans == [range(start, end)] and not (is_open and form is W64)
        mended = None if is_right else self._mended(field, width, spans)
        return SampleChunk(None if is_open else stated, held, mended)

    def _mended(self, field: int, width: int, spans: list[range]) -> View:
        """`field` is the place of the audio chunk's length, and `width` is its size."""
        form, start, held = self._form, spans[0].start, sum(map(len, spans))
        # AIFF is the one format whose outer length FFmpeg heeds.
        outer = min(start + held - 8, 0x7FFF_FFFF).to_bytes(4) if form is AIFF else range(4, 8)
        length = min(held + form.counted_header + form.preamble, 256**width - 1)
        pieces = (range(4), outer, range(8, field), length.to_bytes(width, form.order))
        return View(self._file, [*pieces, range(field + width, start), *spans])

    def _spans(self, start: int, stated_end: int) -> list[range]:
        if stated_end > self._file.size:
            return [range(start, self._end_of_samples(start))]
        # A tagger that trusts a short length puts its chunk in the middle of the samples.
        pause = resume = self._form.aligned(stated_end)
        for _ in range(_MAX_CHUNKS):
            if self._file.read_at(resume, 4).lower() != b"id3 " or not self._holds_a_tag(resume):
                break
            resume = self._after(resume)
        if not self._begins_samples(resume):
            return [range(start, stated_end)]
        end = self._end_of_samples(resume, pause - start)
        if stated_end > start and (
            end - resume < _MIN_STRAY_SAMPLES
            or (_is_random(self._probe(resume, end)) and not _is_random(self._probe(start, pause)))
        ):
            return [range(start, stated_end)]
        return [range(start, end)] if pause == resume else [range(start, pause), range(resume, end)]

    def _holds_a_tag(self, chunk: int) -> bool:
        """Whether the tag ends in its chunk. If not, the rest of it would be taken for samples."""
        content = chunk + self._form.header
        return content + id3_length(self._file.read_at(content, 10)) <= self._after(chunk)

    def _begins_samples(self, place: int) -> bool:
        """Whether what lies from here on is not a chunk, padding or text."""
        file = self._file
        if place >= file.size:
            return False
        head = file.read_at(place, _PROBE)
        # Some writers leave out the byte that aligns a chunk, and some add more.
        for at in (place - 1, place, place + len(head) - len(head.lstrip(b"\0"))):
            if _TRAILING_NAME.match(name := file.read_at(at, 8)):
                return False
            if at >= place and _ANY_NAME.match(name) and self._leads_to_the_end(at):
                return False
        return _NOT_TEXT.search(self._probe(place, file.size)) is not None

    def _probe(self, start: int, end: int) -> bytes:
        places = (start + (end - start) * step // _PROBES for step in range(_PROBES))
        return b"".join(self._file.read_at(at, min(_PROBE, end - at)) for at in places)

    def _end_of_samples(self, start: int, earlier: int = 0) -> int:
        """Where the chunks at the file's end begin. `earlier` bytes of samples precede `start`."""
        file = self._file
        base = max(start, file.size - self._reach)
        names = _TRAILING_NAME.finditer(file.read_at(base, self._reach))
        for _, name in zip(range(_MAX_CHUNKS), names, strict=False):
            if self._leads_to_the_end(end := base + name.start(), exactly=True):
                is_padded = (earlier + end - start) % self._block_align() == 1
                return end - (is_padded and file.before(end, 1) == b"\0")
        return max(start, file.size)

    def _leads_to_the_end(self, place: int, *, exactly: bool = False) -> bool:
        """Whether whole chunks follow from here to the end, or else at least one does."""
        file, form = self._file, self._form
        for _ in range(_MAX_TRAILING_CHUNKS):
            if not _ANY_NAME.match(head := file.read_at(place, form.header + 10)):
                if not ID3_START.match(head):
                    return False
                place += id3_length(head)
            elif len(head) == form.header and head[:4].lower() == b"id3 ":
                return True  # its tag has a footer, and was taken for one at the file's end
            else:
                place = self._after(place)
            if place >= file.size or not exactly:
                return place < file.size + max(2, form.alignment)
        return False

    def _block_align(self) -> int:
        """The bytes in one sample of every channel."""
        number_at, form = self._file.number_at, self._form
        if form is AIFF and (at := self._find(b"COMM")):
            return number_at(at + 8, 2, "big") * -(-number_at(at + 14, 2, "big") // 8) or 1
        at = self._find(b"fmt ")
        return (at and number_at(at + form.header + 12, 2, form.order)) or 1

    def _find(self, name: bytes) -> int | None:
        chunks = self._form.walk(self._file.read_at, self._form.first_chunk, self._file.size)
        named = takewhile(lambda chunk: _ANY_NAME.match(chunk.name), islice(chunks, _MAX_CHUNKS))
        return next((chunk.start for chunk in named if chunk.name == name), None)

    def _after(self, chunk: int) -> int:
        return self._form.chunk_at(self._file.read_at, chunk).end
