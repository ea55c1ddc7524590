"""Which files a browser can play unconverted, and seek in with the same times as the analysis."""

from itertools import islice
from pathlib import Path

from indexer.audio.boxes import boxes
from indexer.audio.junk import first_run
from indexer.audio.mp3_frames import bit_rate, mp3_length, read_info_frame
from indexer.audio.packet_index import SLACK
from indexer.audio.payload import Payload
from indexer.audio.seeking import has_true_timestamps
from indexer.audio.source import Effort, Source, open_audio
from indexer.audio.view import View

# What Chromium, Firefox and Safari all play, by FFmpeg's names for the container and the codec.
_MEDIA_TYPES = {
    ("mp3", "mp3"): "audio/mpeg",
    ("flac", "flac"): "audio/flac",
    ("ogg", "vorbis"): "audio/ogg",
    ("ogg", "opus"): "audio/ogg",
    ("mov", "aac"): "audio/mp4",
    ("wav", "pcm_s16le"): "audio/wav",
    ("wav", "pcm_s24le"): "audio/wav",
}
# Small reads, but unlike `QUICK` this finds DTS in a WAV, which a browser would play as noise.
_EFFORT = Effort(read_size=1 << 13, reach=1 << 18)
_FIRST_BOXES = 64  # of an MP4, among which its first fragment is
_PROBES, _PROBE = 16, 1 << 13  # how many places of an MP3 we look at, and the bytes at each


def browser_type(path: Path, seconds: float, user_agent: str = "") -> str | None:
    """The media type of a file that decodes to `seconds`, or None if it must be converted.

    Only a few parts of the file are read. Raises `FileError` if it is not audio.
    """
    with open_audio(path, _EFFORT) as (payload, source):
        assert source.codec
        kind = _MEDIA_TYPES.get((source.demuxer, source.codec.codec.canonical_name))
        if not kind or source.junk or not payload.follows_id3:
            return None
        # Firefox guesses a byte from the bit rate so far, and ends the track if that is too far.
        if source.demuxer == "flac" and "Firefox/" in user_agent:
            return None
        if source.is_mp3:
            return kind if _has_steady_rate(payload, source.file, seconds) else None
        # Firefox refuses these formats after an ID3 tag, and takes a first fragment for the whole.
        if payload.start or _is_fragmented(source):
            return None
        return kind if _is_plain(source) and has_true_timestamps(source, seconds) else None


def _is_plain(source: Source) -> bool:
    """A browser may choose another stream, starts its clock at 0, and believes a chunk's length."""
    assert source.stream
    start = float((source.stream.start_time or 0) * (source.stream.time_base or 0))
    chunk = source.sample_chunk
    has_true_length = not chunk or (chunk.stated == chunk.held and not chunk.mended)
    return len(source.container.streams.audio) == 1 and abs(start) <= SLACK and has_true_length


def _is_fragmented(source: Source) -> bool:
    outer = boxes(source.file.read_at, 0, source.file.size) if source.demuxer == "mov" else ()
    return any(box.kind == b"moof" for box in islice(outer, _FIRST_BOXES))


def _has_steady_rate(payload: Payload, file: View, seconds: float) -> bool:
    """Whether each second of an MP3 takes the same number of bytes.

    A browser works out a byte from the time. If the rate varies, it guesses, or uses the Xing
    table, whose entries are rounded to 1/256 of the file: half a second in a song.
    """
    head = file.read_at(0, 64)
    if not mp3_length(head, 0) or b"Xing" in head or b"VBRI" in head:  # a steady one has "Info"
        return False
    size = file.size + sum(tag.end - tag.start for tag in payload.tags if tag.start >= payload.end)
    lengths = [8 * size / bit_rate(head)]
    if info := read_info_frame(head):
        lengths += [info.frames * info.frame_seconds, 8 * (info.size or size) / bit_rate(head)]
    if any(abs(length - seconds) > SLACK for length in lengths):
        return False
    places = (max(0, file.size - _PROBE) * step // _PROBES for step in range(_PROBES + 1))
    probes = (file.read_at(place, _PROBE) for place in places)
    return all(_form(_first_header(probe)) == _form(head) for probe in probes)


def _first_header(data: bytes) -> bytes:
    run = first_run(data, len(data))
    return data[run.offset : run.offset + 4] if run else bytes(4)


def _form(header: bytes) -> tuple[int, int, bool]:
    """The bits for the version and layer, those for both rates, and whether it is mono."""
    return header[1] & 0x1E, header[2] & 0xFC, header[3] >> 6 == 3
