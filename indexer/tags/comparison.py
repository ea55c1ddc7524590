"""Second opinions on a changed copy, from two programs that share no code with our writer.

mutagen must find the same tags in the copy as in the original, but for the fields that we meant
to change. FFmpeg must find the same packets of audio and cover art.
"""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import av
from mutagen import aiff, apev2, asf, dsdiff, dsf, flac, id3, mp4, wave
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggspeex import OggSpeex
from mutagen.oggvorbis import OggVorbis

from indexer.tags.containers import Container, Family
from indexer.tags.fields import UnsafeError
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


def compare_tags(
    container: Container, original: BinaryIO, copy: BinaryIO, touched: Collection[str], key: str
) -> None:
    """Raise `UnsafeError` unless only `touched` fields differ, and the copy's key is `key`.

    An empty `key` is not looked for.
    """
    before = _entries(container, original, "it")
    after = _entries(container, copy, "the tagged copy")
    allowed = {name.lower() for name in touched}
    if strays := {name for name, _ in (before - after) + (after - before)} - allowed:
        raise UnsafeError(f"writing the key would also change {', '.join(sorted(strays))}")
    if key and (container.tag.key_name.lower(), key) not in after:
        raise UnsafeError("other programs would not find the key in it")


def compare_packets(family: Family, original: Path, copy: Path) -> None:
    """Raise `UnsafeError` unless FFmpeg finds the same streams in both files."""
    demuxer, before = _packets(original, None, family)
    if demuxer and _packets(copy, demuxer, family) != (demuxer, before):
        raise UnsafeError("writing the key would change how its audio is read")


def _entries(container: Container, file: BinaryIO, which: str) -> Counter[tuple[str, str]]:
    file.seek(0)
    try:
        return Counter(_named_values(_load(container, file)))
    except (id3.ID3NoHeaderError, apev2.APENoHeaderError):
        return Counter()
    except Exception as error:  # On damaged files mutagen raises more than its own errors.
        raise UnsafeError(f"the result cannot be checked: mutagen fails on {which}") from error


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


def _packets(path: Path, demuxer: str | None, family: Family) -> tuple[str | None, bytes]:
    """The demuxer that opened a file, if any did, and a digest of as much as it could read."""
    digest, opened, held = hashlib.sha256(), None, None
    with (
        suppress(av.FFmpegError, IndexError),  # PyAV's word for a stream that begins midway
        av.open(str(path), format=demuxer, metadata_errors="ignore") as media,
    ):
        opened = media.format.name.split(",")[0]
        for packet in media.demux():
            if packet.size:
                digest.update(memoryview(held) if held is not None else b"")
                held = packet
    # Monkey's Audio and Musepack take their last packet to run to the end of the file.
    if held is not None and family != Family.APE:
        digest.update(memoryview(held))
    return opened, digest.digest()
