"""A track's front cover: from its tags, or else from an image beside its file."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from indexer.tags.pictures import MAX_PICTURE, read_pictures

_NAMES = ("cover", "folder", "front", "album")  # the best first
_SUFFIXES = ("jpg", "jpeg", "png", "webp", "gif")
_FILE_NAMES = [f"{name}.{suffix}" for name in _NAMES for suffix in _SUFFIXES]
# Only formats that can hold no script.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
}
_WITHOUT_WAITING = getattr(os, "O_NONBLOCK", 0)  # Windows has no pipes in folders


@dataclass(frozen=True, slots=True)
class CoverArt:
    data: bytes
    media_type: str
    """Told from the image's first bytes."""


def find_cover_art(path: Path) -> CoverArt | None:
    """The cover of the audio file at `path`, or None if there is no image that is safe to show."""
    for data in chain(read_pictures(path), _images_in(path.parent)):
        for media_type, signature in _SIGNATURES.items():
            if re.match(signature, data, re.DOTALL):
                return CoverArt(data, media_type)
    return None


def _images_in(folder: Path) -> Iterator[bytes]:
    names = []
    with suppress(OSError):
        names = [name for name in os.listdir(folder) if name.lower() in _FILE_NAMES]
    for name in sorted(names, key=lambda name: (_FILE_NAMES.index(name.lower()), name)):
        with suppress(OSError):
            yield _read_image(folder / name)


def _read_image(path: Path) -> bytes:
    """Empty for a pipe, a device or an oversized file. It never blocks on a pipe."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode) or status.st_size > MAX_PICTURE:
        return b""
    with open(path, "rb", opener=lambda at, flags: os.open(at, flags | _WITHOUT_WAITING)) as file:
        return file.read(status.st_size) or b""
