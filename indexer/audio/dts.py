"""DTS that poses as 16-bit stereo, as on a DTS CD. FFmpeg finds it by itself only in a WAV."""

from collections.abc import Iterator
from contextlib import suppress

import av
import numpy as np
from numpy.typing import NDArray

# The first two words of a frame, with 14 or 16 bits in each, in either byte order.
_SYNC_WORDS = ((0x1FFF, 0xE800), (0xFF1F, 0x00E8), (0x7FFE, 0x8001), (0xFE7F, 0x0180))
_FRAME_LENGTHS = (512, 1024, 2048)  # samples
_IN_A_ROW = 8
_BLOCKS_SEARCHED = 4  # A rip may begin with some seconds of silence.


def unwrapped(blocks: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    """The blocks as they are, or from the first that holds DTS, what that decodes to."""
    codec = None
    for number, block in enumerate(blocks):
        if not codec and number < _BLOCKS_SEARCHED and _holds_dts(block):
            codec = av.CodecContext.create("dca", "r")
        if not isinstance(codec, av.AudioCodecContext):
            yield block
            continue
        for packet in codec.parse(_words(block).tobytes()):
            with suppress(av.FFmpegError):  # A damaged frame costs only itself.
                yield from codec.decode(packet)


def _holds_dts(block: av.AudioFrame) -> bool:
    if block.format.packed.name != "s16" or block.layout.nb_channels != 2:
        return False
    pairs = _words(block).view("<u4")
    for left, right in _SYNC_WORDS:
        gaps = np.diff(np.flatnonzero(pairs == left | right << 16))
        if np.isin(gaps, _FRAME_LENGTHS).sum() >= _IN_A_ROW:
            return True
    return False


def _words(block: av.AudioFrame) -> NDArray[np.int16]:
    """Interleaved, as on the CD."""
    return np.ascontiguousarray(block.to_ndarray().T, "<i2").ravel()
