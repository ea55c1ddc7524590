"""What FFmpeg, which shares no code with mutagen, finds in a file."""

import hashlib
from contextlib import suppress
from typing import NamedTuple

from indexer.audio.payload import Payload
from indexer.tags.fields import Role, role_of


class Probed(NamedTuple):
    demuxer: str
    texts: dict[str, str]
    audio: bytes  # digests of the packets
    pictures: bytes


def probe(view: Payload, demuxer: str | None = None, *, packets: bool = False) -> Probed | None:
    """As much as FFmpeg can read of a file, or None if it cannot open it."""
    import av  # It is slow to load, and most files are read without it.

    from indexer.audio.ffmpeg import OPEN_OPTIONS, open_media

    view.seek(0)
    try:
        media = open_media(view, format=demuxer, container_options=OPEN_OPTIONS)
    except av.FFmpegError:
        return None
    with media:
        name, texts = media.format.name.split(",")[0], dict(media.metadata)
        for found in (stream.metadata for stream in media.streams.audio):
            # In a film, a stream's title is something like "Stereo".
            is_song = name == "ogg" or Role.ARTIST in map(role_of, found)
            texts = {k: v for k, v in found.items() if is_song or role_of(k) != Role.TITLE} | texts
        audio, pictures = hashlib.sha256(), hashlib.sha256()
        digests = [audio if stream.type == "audio" else pictures for stream in media.streams]
        with suppress(av.FFmpegError, IndexError):  # PyAV raises this if a stream begins midway
            for packet in media.demux() if packets else ():
                digests[packet.stream_index].update(packet if packet.size else b"")
        return Probed(name, texts, audio.digest(), pictures.digest())
