"""Tell a file's format from its content, and find the tag in which that format keeps a key."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import BinaryIO

from indexer.tags import chunks
from indexer.tags.ape import Ape
from indexer.tags.asf import ASF_HEADER, Asf
from indexer.tags.fields import MAX_PARTS, Field, Tag, UnsafeError, read_at
from indexer.tags.id3 import Id3, id3_length
from indexer.tags.id3v1 import read_id3v1
from indexer.tags.mp4 import Mp4
from indexer.tags.ogg import OggComments
from indexer.tags.vorbis import FlacComments


class Family(StrEnum):
    """Formats that keep their tags alike."""

    ID3 = "ID3"  # MP3, TTA, and AAC without a container
    WAV = "WAV"
    AIFF = "AIFF"
    DSDIFF = "DSDIFF"
    DSF = "DSF"
    FLAC = "FLAC"
    OGG = "Ogg"
    MP4 = "MP4"
    ASF = "WMA"
    APE = "APE"  # Monkey's Audio, WavPack, Musepack, TAK and OptimFROG


_SIGNATURES = {
    Family.FLAC: rb"fLaC",
    Family.OGG: rb"OggS",
    Family.APE: rb"MAC |wvpk|MPCK|MP\+|tBaK|OFR ",
    Family.WAV: rb"RIFF....WAVE",
    Family.AIFF: rb"FORM....AIF[FC]",
    Family.DSDIFF: rb"FRM8........DSD ",
    Family.DSF: rb"DSD \x1c",
    Family.MP4: rb"....(?:ftyp|moov|mdat|wide|free|skip)",
    Family.ASF: re.escape(ASF_HEADER),
}
_FORMS = {Family.WAV: chunks.WAV, Family.AIFF: chunks.AIFF, Family.DSDIFF: chunks.DSDIFF}
# The opening of some other container (a word, Matroska, an MPEG program), which may hold MP3.
_OTHER_CONTAINER = re.compile(rb"[ -~]{3}|\x1a\x45\xdf\xa3|\0\0\x01[\xb3\xba]")
_LONGEST_MPEG_FRAME = 2881
# How far we look past the zeros that some taggers leave between their tag and the audio.
_LONGEST_GAP = 2**14


class TaglessError(UnsafeError):
    def __init__(self) -> None:
        super().__init__("its format has no tags that we can write")


@dataclass(frozen=True, slots=True)
class Container:
    family: Family
    tag: Tag


def open_container(file: BinaryIO) -> Container:
    """Parse the tag of an open file. The result reads from the file, so keep that open."""
    start = 0
    for _ in range(MAX_PARTS):
        if not (length := id3_length(file, start)):
            break
        start += length
    head = read_at(file, start, _LONGEST_GAP)
    gap = len(head) - len(head.lstrip(b"\0"))
    if start and _family(head[gap:]) in (Family.FLAC, Family.OGG, Family.APE):
        start, head = start + gap, head[gap:]
    family = _family(head)
    match family:
        case Family.FLAC:
            return Container(family, FlacComments(file, start))
        case Family.OGG:
            return Container(family, OggComments(file, start))
        case Family.APE:
            return Container(family, Ape(file))
        case Family.MP4 | Family.ASF | Family.DSF if start:
            raise UnsafeError(f"an ID3 tag stands before its {family} header")
        case Family.MP4:
            return Container(family, Mp4(file))
        case Family.ASF:
            return Container(family, Asf(file))
        case Family.DSF:
            return Container(family, chunks.DsfId3(file))
        case Family.WAV | Family.AIFF | Family.DSDIFF if not start:
            return Container(family, chunks.ChunkedId3(file, _FORMS[family]))
    if not (start or head.startswith(b"TTA1") or _is_mpeg_audio(file, head, gap)):
        raise TaglessError
    # Players stop showing ID3v1 once ID3v2 has any text, so its first must repeat it.
    return Container(Family.ID3, Id3(file, 0, id3_length(file, 0), seed=read_id3v1(file)))


def side_fields(file: BinaryIO, family: Family) -> Iterator[Field]:
    """The fields of the other tags in a file, the better kinds first. We never change these."""
    if form := _FORMS.get(family):
        yield from chunks.native_fields(file, form)
    with suppress(UnsafeError):
        if family == Family.ID3:
            yield from Ape(file).fields
        elif length := id3_length(file, 0):
            yield from Id3(file, 0, length).fields
    yield from Id3(file, 0, 0, seed=read_id3v1(file)).fields


def _family(head: bytes) -> Family | None:
    found = (family for family, sign in _SIGNATURES.items() if re.match(sign, head, re.DOTALL))
    return next(found, None)


def _is_mpeg_audio(file: BinaryIO, head: bytes, gap: int) -> bool:
    """MP3 has no signature, and a recording of a stream begins in the middle of a frame."""
    if _OTHER_CONTAINER.match(head):
        return False
    from mutagen import MutagenError
    from mutagen.mp3 import MPEGInfo

    try:
        stream = MPEGInfo(file, 0)
    except MutagenError:
        return False
    first: int = vars(stream)["frame_offset"]
    return first == gap or (not stream.sketchy and first <= gap + _LONGEST_MPEG_FRAME)
