"""The links of a chained Ogg file, and whether its last one ends, from the page headers (RFC 3533).

A chain is whole files joined end to end, as a recording of a radio stream is. FFmpeg stops at a
link with another codec, rate or channel count, and decodes a Vorbis link with the codebooks of
the first. So each link is opened as a file of its own.
"""

import re
import struct
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from indexer.audio.view import View

_HEADER = struct.Struct("<5sBqIIIB")
_PAGE = re.compile(rb"OggS\0[\0-\7]")
_FIRST_PAGE = b"OggS\0\2"
_FIRST, _LAST = 2, 4  # a page's flags
_LONGEST_HEADER = _HEADER.size + 255
_LONGEST_PAGE = _LONGEST_HEADER + 255 * 255
_USUAL_PAGE = 1 << 13  # libogg ends a page soon after 4 kB
_WINDOW = 1 << 18
_MAX_STREAMS = 64  # side by side in one link
_PROBES = 8


@dataclass(frozen=True, slots=True)
class _Page:
    start: int
    end: int
    flags: int
    serial: int
    sequence: int


def links(file: View, heartbeat: Callable[[], None]) -> Iterator[View]:
    """Each link in turn. This reads the whole file, since links may share a serial number."""
    start = after_first_pages = 0
    for base in range(0, file.size, _WINDOW):
        heartbeat()
        data, at = file.read_at(base, _WINDOW + len(_FIRST_PAGE) - 1), -1
        while (at := data.find(_FIRST_PAGE, at + 1)) >= 0:
            page = _page_at(file, base + at)
            if page and not page.sequence:
                if page.start > after_first_pages:  # streams side by side begin together
                    yield file.part(start, page.start)
                    start = page.start
                after_first_pages = page.end
    yield file.part(start, file.size)


def looks_chained(file: View) -> bool:
    """Whether a few pages, spread over the file, cannot all belong to its first link."""
    serials, at = set[int](), 0
    while (page := _page_at(file, at)) and page.flags & _FIRST and len(serials) < _MAX_STREAMS:
        serials.add(page.serial)
        at = page.end
    places = (at + (file.size - at) * step // _PROBES for step in range(_PROBES))
    found = {*(_page_after(file, place) for place in places), _last_page(file)}
    pages = sorted(filter(None, found), key=lambda page: (page.serial, page.start))
    return any(page.serial not in serials or page.flags & _FIRST for page in pages) or any(
        # Too few pages between two of one serial number mean that the count has begun again.
        (later.sequence - earlier.sequence) * _LONGEST_PAGE < later.start - earlier.start
        for earlier, later in pairwise(pages)
        if len(serials) == 1
    )


def lacks_last_page(file: View) -> bool:
    page = _last_page(file)
    return page is not None and (page.end > file.size or not page.flags & _LAST)


def _page_at(file: View, start: int) -> _Page | None:
    header = file.read_at(start, _LONGEST_HEADER)
    if len(header) < _HEADER.size or not _PAGE.match(header):
        return None
    _, flags, _, serial, sequence, _, segments = _HEADER.unpack_from(header)
    length = _HEADER.size + segments + sum(header[_HEADER.size :][:segments])
    return _Page(start, start + length, flags, serial, sequence)


def _page_after(file: View, place: int) -> _Page | None:
    for at in range(place, place + _LONGEST_PAGE, _USUAL_PAGE):
        if found := _PAGE.search(file.read_at(at, _USUAL_PAGE + len(_FIRST_PAGE))):
            return _page_at(file, at + found.start())
    return None


def _last_page(file: View) -> _Page | None:
    end = file.size
    if not any(file.before(end, _USUAL_PAGE)):  # a download may reserve its space as zeros
        blocks = range(0, end, _USUAL_PAGE)
        used = bisect_left(blocks, True, key=lambda at: not any(file.read_at(at, _USUAL_PAGE)))
        end = min(end, used * _USUAL_PAGE)
    for reach in (_USUAL_PAGE, _LONGEST_PAGE + _USUAL_PAGE):
        tail = file.before(end, reach)
        for found in reversed([*_PAGE.finditer(tail)]):
            if page := _page_at(file, end - len(tail) + found.start()):
                return page
    return None
