"""Opening a file in FFmpeg, alike in every release of PyAV."""

from typing import Any

import av
from av.container import InputContainer

# Before 19, PyAV refuses a file whose tags are not UTF-8, unless told otherwise. From 19 it takes
# the file, and refuses to be told.
_ANY_TAGS = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_media(file: Any, **options: Any) -> InputContainer:
    """`av.open` for reading."""
    arguments: dict[str, Any] = _ANY_TAGS | options
    media: InputContainer = av.open(file, "r", **arguments)
    return media
