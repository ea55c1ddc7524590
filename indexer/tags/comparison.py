"""Second opinions on a changed copy, from two programs that share no code with our writer.

mutagen must find the same tags in the copy as in the original, but for the fields that we meant
to change. FFmpeg must find the same packets of audio and cover art, and still show every text.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import av
from mutagen import aiff, apev2, asf, dsdiff, dsf, flac, id3, mp4, wave
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggspeex import OggSpeex
from mutagen.oggvorbis import OggVorbis

from indexer.features.ffmpeg import open_media
from indexer.tags.containers import Container, Family
from indexer.tags.fields import Field, Role, UnsafeError
from indexer.tags.id3 import Id3
from indexer.tags.ogg import OggComments

_FILE_TYPES: dict[str, Any] = {
    Family.WAV: wave.WAVE,
    Family.AIFF: aiff.AIFF,
    Family.DSDIFF: dsdiff.DSDIFF,
    Family.DSF: dsf.DSF,
    Family.FLAC: flac.FLAC,
    Family.MP4: mp4.MP4,
    Family.ASF: asf.ASF,
}
_OGG_TYPES: dict[str, Any] = {
    "Vorbis": OggVorbis,
    "Opus": OggOpus,
    "FLAC": OggFLAC,
    "Speex": OggSpeex,
}
_BARE_TAGS: dict[str, Any] = {Family.ID3: id3.ID3, Family.APE: apev2.APEv2}
# No playlist format is listed, so whatever a file says, FFmpeg opens no other.
_OPTIONS = {
    "format_whitelist": "aac,aiff,ape,asf,dsf,flac,iff,mov,mp3,mpc,mpc8,ogg,tak,tta,wav,wv",
    "protocol_whitelist": "file",
}
# FFmpeg has names of its own for the fields that we write.
_OURS_TO_FFMPEG = re.compile("key|^tke$|^com$|comment|description", re.IGNORECASE)


_Entries = Counter[tuple[str, str]]  # names and values


@dataclass(frozen=True, slots=True)
class _Streams:
    demuxer: str
    texts: dict[str, str]
    packets: bytes


def compare(
    container: Container, original: Path, copy: Path, touched: Collection[Field], key: str | None
) -> None:
    """Raise `UnsafeError` unless only the `touched` fields differ, and the copy has any `key`.

    A file that one of the two programs cannot read is left to the other.
    """
    entries, streams = _entries(container, original), _streams(container, original, None)
    if entries is None and streams is None:
        raise UnsafeError("neither mutagen nor FFmpeg can read it, so no change can be checked")
    if entries is not None:
        wanted = (container.tag.key_name.lower(), key) if key else None
        _compare_entries(entries, _entries(container, copy), touched, wanted)
    if streams is not None:
        _compare_streams(streams, _streams(container, copy, streams.demuxer), touched)


def _compare_entries(
    before: _Entries,
    after: _Entries | None,
    touched: Collection[Field],
    key: tuple[str, str] | None,
) -> None:
    if after is None or (key and key not in after):
        raise UnsafeError("other programs would not find the key in it")
    allowed = {field.name.lower() for field in touched}
    if strays := {name for name, _ in (before - after) + (after - before)} - allowed:
        raise UnsafeError(f"writing the key would also change {', '.join(sorted(strays))}")


def _compare_streams(before: _Streams, after: _Streams | None, touched: Collection[Field]) -> None:
    if after is None or after.packets != before.packets:
        raise UnsafeError("writing the key would change how its audio is read")
    # Texts carried over from ID3v1 are spelled a little differently there.
    if all(field.role in (Role.KEY, Role.SHARED_KEY, Role.COMMENT) for field in touched):
        # FFmpeg makes noise of a compressed comment, which is no loss.
        lost = {n for n, _ in before.texts.items() - after.texts.items() if n.isprintable()}
        if hidden := sorted(name for name in lost if not _OURS_TO_FFMPEG.search(name)):
            raise UnsafeError(f"writing the key would hide its {', '.join(hidden)} from players")


def _entries(container: Container, path: Path) -> _Entries | None:
    with path.open("rb") as file:
        try:
            return Counter(_named_values(_load(container, file)))
        except (id3.ID3NoHeaderError, apev2.APENoHeaderError):
            return Counter()
        except Exception:  # On damaged files mutagen raises more than its own errors.
            return None


def _load(container: Container, file: BinaryIO) -> Any:
    family, tag = container.family, container.tag
    options = {"load_v1": False, "translate": False} if isinstance(tag, Id3) else {}
    if family in _BARE_TAGS:
        return _BARE_TAGS[family](file, **options)
    kind = _OGG_TYPES[tag.codec] if isinstance(tag, OggComments) else _FILE_TYPES[family]
    return kind(file, **options).tags


def _named_values(tags: Any) -> Iterator[tuple[str, str]]:
    """Each value that mutagen found, under the lower-case name that our own parsers give it."""
    for name, values in tags.items() if tags else ():
        if isinstance(values, id3.COMM):
            name = f"COMM:{vars(values)['desc']}".removesuffix(":")
        for value in values if isinstance(values, list) else [values]:
            yield name.lower(), _as_text(value)
    for frame in getattr(tags, "unknown_frames", ()):
        yield "an unknown frame", _as_text(frame)


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, str | id3.TKEY | apev2.APETextValue):
        return str(value)
    # An attribute of WMA wraps its text.
    return text if isinstance(text := getattr(value, "value", None), str) else repr(value)


def _streams(container: Container, path: Path, demuxer: str | None) -> _Streams | None:
    """As much as FFmpeg can read of a file, or None if it cannot open it."""
    try:
        media = open_media(str(path), format=demuxer, container_options=_OPTIONS)
    except av.FFmpegError:
        return None
    with media:
        texts = dict(media.metadata)
        for stream in media.streams.audio:
            texts |= stream.metadata
        digest, held = hashlib.sha256(), memoryview(b"")
        with suppress(av.FFmpegError, IndexError):  # PyAV's word for a stream that begins midway
            for packet in media.demux():
                if packet.size:
                    digest.update(held)
                    held = memoryview(packet)
        # Monkey's Audio and Musepack take their last packet to run to the end of the file.
        if container.family != Family.APE:
            digest.update(held)
        return _Streams(media.format.name.split(",")[0], texts, digest.digest())
