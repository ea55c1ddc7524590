"""Opening a file in FFmpeg, in the same way with every release of PyAV."""

from typing import Any

import av
from av.container import InputContainer

_DEMUXERS = (
    *("aac", "ac3", "amr", "dts", "dtshd", "eac3", "loas", "mlp", "mp3", "truehd"),  # bare streams
    *("aiff", "au", "caf", "dsf", "iff", "ircam", "sox", "voc", "w64", "wav", "wsd"),  # samples
    *("ape", "bonk", "flac", "osq", "rka", "shn", "tak", "tta", "wavarc", "wv"),  # lossless
    *("aea", "mpc", "mpc8", "oma", "qoa", "vqf", "xwma"),  # lossy
    *("asf", "avi", "dv", "flv", "live_flv", "matroska", "mov", "mpeg", "mpegts", "mxf"),
    *("nsv", "nut", "ogg", "rm", "wtv"),
)
# FFmpeg reads from our file object and may open nothing itself. Formats that name other files and
# URLs (hls, dash, concat, imf, vobsub) are not on the list, and no protocol is allowed.
OPEN_OPTIONS = {"format_whitelist": ",".join(_DEMUXERS), "protocol_whitelist": "none"}

# Before 19, PyAV refuses a file whose tags are not UTF-8, unless told otherwise. From 19 it takes
# the file, and no longer has that option.
_PYAV_VERSION = int(av.__version__.split(".")[0])
_ANY_TAGS = {"metadata_errors": "surrogateescape"} if _PYAV_VERSION < 19 else {}


def open_media(file: Any, **options: Any) -> InputContainer:
    """`av.open` for reading."""
    arguments: dict[str, Any] = _ANY_TAGS | options
    media: InputContainer = av.open(file, "r", **arguments)
    return media
