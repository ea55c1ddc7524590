"""Channels to mono, without letting channels in opposite phase cancel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PROBE_STEP = 61  # a prime, so that the probe does not fall in step with a note
# Wide stereo hovers around a correlation of 0. A channel that was wired backwards is near -1.
_OPPOSED = -0.7
_LOUDEST = 1e6  # float files may pass 1; only damaged ones come near this


def downmix(
    channels: Sequence[NDArray[Any]], *, full_scale: float, out: NDArray[np.float32] | None = None
) -> NDArray[np.float32]:
    """The mean of the channels, each turned to the loudest one's polarity, at a full scale of 1.

    Samples that are not numbers become zero.
    """
    mono = np.empty(len(channels[0]), np.float32) if out is None else out
    with np.errstate(all="ignore"):
        loudest, opposed = _polarities(channels)
        total = channels[loudest]
        for index, channel in enumerate(channels):
            if index != loudest:
                join = np.subtract if opposed[index] else np.add
                total = join(total, channel, out=mono, dtype=np.float32)
        np.multiply(total, 1 / (full_scale * len(channels)), out=mono, dtype=np.float32)
        if not mono @ mono < _LOUDEST**2:
            mono[~(np.abs(mono) < _LOUDEST)] = 0
    return mono


def downmix_cd(interleaved: NDArray[np.int16], out: NDArray[np.float32]) -> None:
    """`downmix` for 16-bit stereo. Shifts take the channels apart faster than strides do."""
    pairs = interleaved.view(np.int32)
    channels = (pairs << 16) >> 16, pairs >> 16
    loudest, opposed = _polarities(channels)
    total, other = channels[loudest], channels[1 - loudest]
    (np.subtract if opposed[1 - loudest] else np.add)(total, other, out=total)
    np.multiply(total, 1 / (2 * 2**15), out=out, dtype=np.float32)


def _polarities(channels: Sequence[NDArray[Any]]) -> tuple[int, NDArray[np.bool_]]:
    """The index of the loudest channel, and whether each channel is in opposite phase to it."""
    probe = np.array([channel[::_PROBE_STEP] for channel in channels], np.float64)
    products = probe @ probe.T
    power = products.diagonal()
    loudest = int(power.argmax())
    return loudest, products[loudest] < _OPPOSED * np.sqrt(power * power[loudest])
