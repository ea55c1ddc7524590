"""The check that FFmpeg reads a changed copy as it reads the original."""

from io import BytesIO
from typing import BinaryIO

from indexer.audio.payload import Payload
from indexer.tags.changes import Request
from indexer.tags.fields import COMMENTS, KEYS, Role, role_of
from indexer.tags.probing import probe
from indexer.tags.splices import UnsafeError, read_at, size_of
from indexer.theory.notation import read_key, with_key_replaced

_MP3_END = 80 * 2**10  # bytes; FFmpeg looks for an MP3's first frame within 64 KB


def compare(
    original: BinaryIO,
    copy: BinaryIO,
    demuxer: str | None,
    request: Request | None,
    *,
    copied: bool,
) -> None:
    """Require the same packets. If `request` was written, also the same texts, and no other key."""
    files = [_without_middle(file) if demuxer == "mp3" else file for file in (original, copy)]
    old, new = (probe(_whole(file), demuxer, packets=True) for file in files)
    if old is None or new is None or old.audio != new.audio:
        # FFmpeg takes a tag at the end for part of the last packet, and a gap for audio.
        bare, other = (probe(Payload(file), demuxer, packets=True) for file in files)
        if bare is None:
            raise UnsafeError("FFmpeg cannot read it, so no change can be checked")
        if other is None or other.audio != bare.audio or (old and not new):
            raise UnsafeError("the change would alter how its audio is read")
        old, new = (old, new) if old and new else (bare, other)
    if request is None:
        return
    key = request.text
    # FFmpeg garbles the pictures of an unsynchronised ID3 tag, and mutagen saves none that way.
    head = read_at(original, 0, 6)
    if old.pictures != new.pictures and not (head.startswith(b"ID3") and head[5] & 0x80):
        raise UnsafeError("writing the key would change its pictures")
    # A name that was `copied` into a new tag may read differently: FFmpeg knows no code pages.
    roles = {*KEYS, *COMMENTS, *map(role_of, new.texts if copied else ())} - {None}
    roles |= {Role.BPM} if request.bpm else set()
    shown = {"", *(text.strip() for text in new.texts.values())}
    forms = {name: {text, with_key_replaced(text, key)} for name, text in old.texts.items()}
    lost = (name for name in forms if shown.isdisjoint(map(str.strip, forms[name])))
    if hidden := sorted(name for name in lost if name.isprintable() and role_of(name) not in roles):
        raise UnsafeError(f"writing the key would hide its {', '.join(hidden)} from players")
    keys = {read_key(text) for name, text in new.texts.items() if role_of(name) == Role.KEY}
    if key and keys - {None, read_key(key)}:
        raise UnsafeError("players would still find another key in it")


def _whole(file: BinaryIO) -> Payload:
    view = Payload(file)
    view.start, view.end = 0, size_of(file)
    return view


def _without_middle(file: BinaryIO) -> BinaryIO:
    """The tags of an MP3, and the audio at each end, which is all that FFmpeg needs to compare.

    The format has no index, and the read-back has shown that the bytes between are the same.
    """
    audio = Payload(file)
    head, tail = audio.start + _MP3_END, audio.end - _MP3_END
    return BytesIO(read_at(file, 0, head) + read_at(file, max(head, tail), size_of(file)))
