"""Whether the first release misread a file, as told from its headers and ends alone."""

import re
from dataclasses import dataclass
from pathlib import Path

from indexer.audio.ogg_pages import looks_chained
from indexer.audio.payload import Payload
from indexer.audio.source import QUICK, Source, open_audio
from indexer.audio.truncation import cut_short

_ADTS_SYNC = re.compile(rb"\xff[\xf0-\xff]")  # all that FFmpeg asks of the start of a frame
# Formats whose last packet runs to the end of the file, and so takes in a tag that is left there.
_OPEN_ENDED = {"ape", "flac", "mp3", "tak"}
_OGG_SLACK = 0.25  # seconds between the decoded and the stated length: a packet at each end
_OPUS_RATE = 48_000


@dataclass(frozen=True, slots=True)
class Recheck:
    must_decode: bool
    warning: str | None
    """The warning that decoding would give. Always None if `must_decode` is true."""


def recheck(path: Path, decoded_seconds: float) -> Recheck:
    """`decoded_seconds` is the duration that was stored for the file. Raises `FileError`."""
    with open_audio(path, QUICK) as (payload, source):
        if _was_misread(payload, source, decoded_seconds):
            return Recheck(must_decode=True, warning=None)
        return Recheck(must_decode=False, warning=cut_short(source, decoded_seconds))


def _was_misread(payload: Payload, source: Source, seconds: float) -> bool:
    if source.stream is not source.container.streams.audio[0]:
        return True
    if source.sample_chunk and source.sample_chunk.mended:
        return True
    if source.junk or source.first_guess:
        # FFmpeg finds the first frame of AAC by itself, unless the junk misleads it.
        was_found = source.first_guess == source.demuxer == "aac"
        if not was_found or _has_false_sync(payload, source.junk):
            return True
    if source.demuxer == "ogg":
        return _has_another_length(source, seconds) or looks_chained(source.file)
    if source.is_mp3:
        return False
    # The demuxers of bare frames skip a gap after a leading tag, and no other does.
    has_gap = not payload.follows_id3 and source.demuxer not in ("aac", "mp3")
    return has_gap or (source.demuxer in _OPEN_ENDED and _has_rare_trailer(payload))


def _has_another_length(source: Source, seconds: float) -> bool:
    """An Ogg file's last page gives the length of its last link, whatever the serial numbers."""
    header = (source.codec and source.codec.extradata) or b""
    pre_skip = int.from_bytes(header[10:12], "little") if header.startswith(b"OpusHead") else 0
    stated = source.stream_duration
    return stated > 0 and abs(stated - pre_skip / _OPUS_RATE - seconds) > _OGG_SLACK


def _has_false_sync(payload: Payload, junk: int) -> bool:
    return _ADTS_SYNC.search(payload.read_at(0, junk + 1)) is not None


def _has_rare_trailer(payload: Payload) -> bool:
    """Whether it ends in a tag that was taken for audio: ID3v2, or the first version of Lyrics3."""
    return any(
        tag.kind == "ID3v2" or (tag.kind == "Lyrics3" and payload.tag_ends_with(tag, b"END"))
        for tag in payload.tags
        if tag.start >= payload.end
    )
