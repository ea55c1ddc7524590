"""Opening a file's audio in FFmpeg: past any junk, with a true length, and at the right stream."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import av
from av.container import InputContainer

from indexer.audio.ffmpeg import OPEN_OPTIONS, open_media
from indexer.audio.junk import possible_starts
from indexer.audio.ogg_pages import links
from indexer.audio.payload import Payload, open_payload
from indexer.audio.sample_chunks import MAX_TRAILER, SampleChunk, find_sample_chunk
from indexer.audio.view import View
from indexer.errors import FileError, UnreadableFileError

_NOT_AUDIO = "not audio in a known format, or too damaged to open"
# Formats without a signature, which FFmpeg may name on slight evidence.
_GUESSED = {"aac", "ac3", "dts", "eac3", "loas", "mlp", "mp3", "truehd"}
# The opening of MP2, AC-3, DTS, LOAS and TrueHD, which confirms such a guess.
_OTHER_FRAME = re.compile(
    rb"\xff[\xf4\xf5\xfc\xfd]|\x0b\x77|\x7f\xfe\x80\x01|\x56[\xe0-\xff]|....\xf8\x72\x6f", re.DOTALL
)
_MAX_STARTS = 8  # tried in turn, since junk may hold a signature that leads nowhere
# FFmpeg searches the samples of a WAV for DTS, which takes 10 ms and matters only to decoding.
_NO_CODEC_SEARCH = {"max_probe_packets": "1"}
_MP3 = av.Codec("mp3").id
_DEFAULT = 1  # AV_DISPOSITION_DEFAULT


@dataclass(frozen=True, slots=True)
class Effort:
    """How much is read at a time, and searched for the chunks after samples, in bytes."""

    read_size: int
    reach: int


FULL = Effort(1 << 18, MAX_TRAILER)
QUICK = Effort(1 << 13, 1 << 18)


@dataclass(frozen=True, slots=True)
class Source:
    """An open container. Close it after use."""

    file: View
    """From the first byte of the format, and not mended."""
    container: InputContainer
    stream: av.AudioStream | None
    sample_chunk: SampleChunk | None
    junk: int = 0
    """The bytes of the payload that come before `file`."""
    first_guess: str | None = None
    """What FFmpeg took the file for with that junk."""
    ends_in_tag: bool = False

    @property
    def demuxer(self) -> str:
        return self.container.format.name.partition(",")[0]

    @property
    def codec(self) -> av.AudioCodecContext | None:
        return self.stream.codec_context if self.stream else None

    @property
    def is_mp3(self) -> bool:
        return self.demuxer == "mp3" and self.codec is not None and self.codec.codec.id == _MP3

    @property
    def duration(self) -> float:
        """Seconds, stated or estimated: 0 if FFmpeg cannot tell, and not always true."""
        return max(0, self.container.duration or 0) / av.time_base

    @property
    def stream_duration(self) -> float:
        """The same for `stream` alone."""
        stream = self.stream
        return float((stream.duration or 0) * (stream.time_base or 0)) if stream else 0


@contextmanager
def open_audio(path: Path, effort: Effort = FULL) -> Iterator[tuple[Payload, Source]]:
    """Open a file by its content, whatever its name. Every failure is a `FileError`."""
    try:
        with open_payload(path, effort.read_size) as payload:
            if not payload.size:
                raise FileError(path, "the file is empty, or holds only tags")
            source = _open_past_junk(View(payload, [range(payload.size)]), effort)
            if source is None:
                raise FileError(path, _NOT_AUDIO)
            with source.container:
                if source.stream is None:
                    raise FileError(path, "holds no audio stream")
                if source.codec is None:
                    raise FileError(path, "its audio codec is not supported, or is copy-protected")
                ends_in_tag = any(tag.start >= payload.end for tag in payload.tags)
                yield payload, replace(source, ends_in_tag=ends_in_tag)
    except av.FFmpegError as error:
        raise FileError(path, _NOT_AUDIO) from error
    except OSError as error:
        raise UnreadableFileError(path, error.strerror or str(error)) from error


def open_source(file: View, effort: Effort = FULL, demuxer: str | None = None) -> Source | None:
    """None if FFmpeg cannot open it."""
    chunk = find_sample_chunk(file, effort.reach)
    shown = chunk.mended if chunk and chunk.mended else file.part(0, file.size)
    options = OPEN_OPTIONS | _NO_CODEC_SEARCH if chunk and effort is QUICK else OPEN_OPTIONS
    try:
        container = open_media(
            shown, format=demuxer, container_options=options, buffer_size=effort.read_size
        )
    except av.FFmpegError:
        return None
    return Source(file, container, max(container.streams.audio, key=_merit, default=None), chunk)


def open_links(source: Source, heartbeat: Callable[[], None] = lambda: None) -> Iterator[Source]:
    """The links of a chained Ogg file, each open in its turn. Any other file is one link."""
    if source.demuxer != "ogg":
        yield source
        return
    for file in links(source.file, heartbeat):
        heartbeat()
        if file.size == source.file.size:
            yield source
        elif link := open_source(file, demuxer="ogg"):
            with link.container:
                if link.codec:
                    yield link


def encoder_delay(payload: Payload, source: Source) -> float:
    """The seconds to drop from the start of an MP3, whose packets we cut ourselves.

    After a gap they are kept, as they are after any junk that hides the Xing frame from FFmpeg.
    """
    drops_delay = source.is_mp3 and payload.follows_id3
    return (source.container.start_time or 0) / av.time_base if drops_delay else 0


def _merit(stream: av.AudioStream) -> tuple[bool, bool, bool]:
    """The default stream is the best, if it can be decoded. Among equals, the first is."""
    codec: av.AudioCodecContext | None = stream.codec_context
    has_sound = codec is not None and bool(codec.sample_rate)
    return codec is not None, has_sound, bool(stream.disposition.value & _DEFAULT)


def _open_past_junk(file: View, effort: Effort) -> Source | None:
    first = open_source(file, effort)
    if first and first.stream and not _is_doubtful(first):
        return first
    for start in islice(possible_starts(file), _MAX_STARTS):
        # We find the frames of an MP3 ourselves, so junk before them does no harm.
        if first and first.is_mp3 and start.demuxer == "mp3":
            break
        if not start.offset:
            if file.read_at(0, 4) == b"OggS":
                continue  # its first link is damaged, and another may follow
            if not start.demuxer or (first and first.demuxer == start.demuxer):
                break
        if found := open_source(file.part(start.offset, file.size), effort, start.demuxer):
            if found.codec and (start.demuxer or found.demuxer not in _GUESSED):
                guess = first.demuxer if first else None
                if first:
                    first.container.close()
                return replace(found, junk=start.offset, first_guess=guess)
            found.container.close()
    return first


def _is_doubtful(source: Source) -> bool:
    if source.is_mp3 or source.demuxer == "aac":
        return True
    return source.demuxer in _GUESSED and not _OTHER_FRAME.match(source.file.read_at(0, 8))
