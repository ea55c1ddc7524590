"""Telling a file that was cut short, from its header, its end and the length of its audio.

Audio that is shorter than stated proves little: lengths are estimated, encoders add a delay, and a
damaged frame is dropped. So wherever the format allows, the file's end must be missing as well.
"""

import re
import struct
import sys
from collections.abc import Callable
from itertools import islice

import av

from indexer.audio.boxes import boxes
from indexer.audio.junk import FRAME_LENGTHS, first_run, possible_starts
from indexer.audio.mp3_frames import read_info_frame
from indexer.audio.ogg_pages import lacks_last_page
from indexer.audio.source import Source
from indexer.audio.view import View

_BYTES_SLACK = 256  # writers miscount by a header or two, and samples can look like an ID3v1 tag
_SECONDS_SLACK = 0.001  # for rounding, where the header counts samples
_PACKET_SLACK = 0.1  # seconds, where it counts packets, or includes the encoder's delay
_MP3_SLACK = 1.5  # frames: some encoders count the Xing frame itself
_BLANK = 1 << 12  # zeros at the end of compressed audio: space that a download has reserved
_LONGEST_PACKET = 1 << 16  # the most in ASF, and enough for FLAC whose header does not say
_MAX_BOXES = 20_000  # two for each fragment of an MP4
_TAIL = 1 << 14  # a dozen MP3 or AAC frames at the highest bit rates
_DSF_FORMAT = 28  # where its format chunk begins
_ASF_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_ASF_FIELDS = struct.Struct("<16s48xQ8xQII")  # name, duration, preroll, flags and packet size
_UNFINISHED = "cut short: it ends before its header says that it should"


def cut_short(source: Source, seconds: float) -> str | None:
    """The warning for a file whose audio decodes to `seconds`, if it needs one."""
    if (chunk := source.sample_chunk) is not None:
        if chunk.stated is None or not 0 < chunk.held < chunk.stated - _BYTES_SLACK:
            return None
        return _shortfall(seconds, seconds * chunk.stated / chunk.held)
    check = _CHECKS.get(source.demuxer)
    return check(source, seconds) if check else None


def _shortfall(held: float, stated: float, slack: float = _SECONDS_SLACK) -> str | None:
    if stated - held <= slack:
        return None
    # With as many decimals as it takes to tell the two from each other, and from zero.
    places = next((n for n in range(3) if min(held, stated - held) >= 10**-n), 3)
    lengths = f"{held:.{places}f} s of the {stated:.{places}f} s"
    return f"cut short: it holds {lengths} that its header states"


def _counted(source: Source, seconds: float) -> str | None:
    """For the formats whose header counts their samples."""
    return _shortfall(seconds, source.duration)


def _musepack(source: Source, seconds: float) -> str | None:
    return _shortfall(seconds, source.duration, _PACKET_SLACK)


def _flac(source: Source, seconds: float) -> str | None:
    file = source.file
    block, longest = file.number_at(10, 2, "big"), file.number_at(15, 3, "big")
    packed = file.number_at(18, 8, "big")  # all from STREAMINFO
    rate, samples = packed >> 44, packed & (1 << 36) - 1
    if file.read_at(0, 4) != b"fLaC" or not (rate and block and samples):
        return None
    last = (samples - 1) // block
    # The last frame can be there and be cut. Any other loss is then from damage further in.
    if round(seconds * rate) != last * block and _has_flac_frame(file, last, longest):
        return None
    return _shortfall(seconds, samples / rate)


def _has_flac_frame(file: View, number: int, longest: int) -> bool:
    """Whether the file's end has the header of that frame, whose number is coded as in UTF-8."""
    coded = chr(min(number, sys.maxunicode)).encode("utf-8", "surrogatepass")
    tail = file.before(file.size, longest or _LONGEST_PACKET)
    return re.search(rb"\xff\xf8.." + re.escape(coded), tail, re.DOTALL) is not None


def _mp3(source: Source, seconds: float) -> str | None:
    file = source.file
    first = next((start for start in possible_starts(file) if start.demuxer), None)
    info = first and source.is_mp3 and read_info_frame(file.read_at(first.offset, 64))
    if not (first and info):
        return _bare_frames(source, seconds)
    if 0 < info.size <= file.size - first.offset and not _is_blank(file, file.size):
        return None
    delay = (source.container.start_time or 0) / av.time_base
    stated = info.frames * info.frame_seconds - delay
    return _shortfall(seconds, stated, _MP3_SLACK * info.frame_seconds)


def _bare_frames(source: Source, seconds: float) -> str | None:
    """Frames that state no total show a cut only where the last of them is not whole."""
    if source.ends_in_tag:  # so the download ended, and a tagger or an editor cut the frame
        return None
    tail = source.file.before(source.file.size, _TAIL)
    run = first_run(tail, len(tail))
    if run is None or run.demuxer != source.demuxer:
        return None
    at = run.offset
    while length := FRAME_LENGTHS[source.demuxer](tail, at):
        at += length
    return "cut short: it ends in the middle of a frame" if at > len(tail) else None


def _ogg(source: Source, seconds: float) -> str | None:
    return "cut short: its last Ogg page is missing" if lacks_last_page(source.file) else None


def _mp4(source: Source, seconds: float) -> str | None:
    file, stated = source.file, source.stream_duration
    for box in islice(boxes(file.read_at, 0, file.size), _MAX_BOXES):
        if box.kind in (b"mdat", b"moof") and box.end > file.size:
            return _shortfall(seconds, stated) or _UNFINISHED
        if box.kind in (b"mdat", bytes(4)) and box.end == file.size and _is_blank(file, box.end):
            return _shortfall(seconds, stated, _PACKET_SLACK)
    return None


def _matroska(source: Source, seconds: float) -> str | None:
    end = 0
    for _ in ("EBML header", "Segment"):
        width = 9 - source.file.number_at(end + 4, 1, "big").bit_length()
        unknown = (1 << 7 * width) - 1
        if (length := source.file.number_at(end + 4, width, "big") & unknown) == unknown:
            return None
        end += 4 + width + length
    if end > source.file.size:
        return _shortfall(seconds, source.duration) or _UNFINISHED
    # Zeros may also be padding, in a film whose picture goes on for longer than its sound.
    slack = _PACKET_SLACK + source.duration / 100
    return _shortfall(seconds, source.duration, slack) if _is_blank(source.file, end) else None


def _dsf(source: Source, seconds: float) -> str | None:
    data = _DSF_FORMAT + source.file.number_at(_DSF_FORMAT + 4, 8, "little")
    end = data + source.file.number_at(data + 4, 8, "little")
    return _counted(source, seconds) if end > source.file.size + _BYTES_SLACK else None


def _real_media(source: Source, seconds: float) -> str | None:
    file, at = source.file, 0
    for _ in range(_MAX_BOXES if file.read_at(0, 4) == b".RMF" else 0):
        name, length = file.read_at(at, 4), file.number_at(at + 4, 4, "big")
        if name == b"DATA" and at + length > file.size + _BYTES_SLACK:
            return _shortfall(seconds, source.duration)
        if name == b"DATA" or not length:
            break
        at += length
    return None


def _asf(source: Source, seconds: float) -> str | None:
    file = source.file
    data, objects, at = file.number_at(16, 8, "little"), file.number_at(24, 1, "little"), 30
    for _ in range(objects):
        if file.read_at(at, 16) == _ASF_PROPERTIES:
            break
        at += file.number_at(at + 16, 8, "little")
    if len(properties := file.read_at(at, _ASF_FIELDS.size)) < _ASF_FIELDS.size:
        return None
    name, played, preroll, flags, packet = _ASF_FIELDS.unpack(properties)
    if name != _ASF_PROPERTIES or flags & 1:  # a broadcast states no length
        return None
    stated, end = played / 1e7 - preroll / 1e3, data + file.number_at(data + 16, 8, "little")
    if end > file.size:
        return _shortfall(seconds, stated) or _UNFINISHED
    is_blank = _is_blank(file, end, min(packet, _LONGEST_PACKET))
    return _shortfall(seconds, stated, _PACKET_SLACK) if is_blank else None


def _avi(source: Source, seconds: float) -> str | None:
    length = source.file.number_at(4, 4, "little")
    return _UNFINISHED if source.file.size + _BYTES_SLACK < length < 0xFFFF_FFFF else None


def _flv(source: Source, seconds: float) -> str | None:
    """Each of its packets is followed by its length."""
    file = source.file
    length = file.number_at(file.size - 4, 4, "big")
    if file.number_at(file.size - length - 3, 3, "big") + 11 == length:
        return None
    return _shortfall(seconds, source.duration, _PACKET_SLACK)


def _is_blank(file: View, end: int, count: int = _BLANK) -> bool:
    return not any(file.before(end, count))


_CHECKS: dict[str, Callable[[Source, float], str | None]] = {
    **dict.fromkeys(("ape", "au", "tak", "tta", "wv"), _counted),
    **dict.fromkeys(("mpc", "mpc8"), _musepack),
    "aac": _bare_frames,
    "asf": _asf,
    "avi": _avi,
    "dsf": _dsf,
    "flac": _flac,
    "flv": _flv,
    "matroska": _matroska,
    "mov": _mp4,
    "mp3": _mp3,
    "ogg": _ogg,
    "rm": _real_media,
}
