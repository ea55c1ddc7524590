"""Channels to mono, without letting channels in opposite phase cancel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.kernels.kernel import kernel

_PROBE_STEP = 61  # a prime, so that the probe does not fall in step with a note
# Wide stereo hovers around a correlation of 0. A channel that was wired backwards is near -1.
_OPPOSED = -0.7
_LOUDEST = 1e6  # float files may pass 1; only damaged ones come near this


def downmix(channels: Sequence[NDArray[Any]], *, full_scale: float) -> NDArray[np.float32]:
    """The mean of the channels, each turned to the loudest one's polarity, at a full scale of 1.

    Samples that are not numbers become zero.
    """
    with np.errstate(all="ignore"):
        probe = np.array([channel[::_PROBE_STEP] for channel in channels], np.float64)
        products = probe @ probe.T
        power = products.diagonal()
        loudest = int(power.argmax())
        opposed = products[loudest] < _OPPOSED * np.sqrt(power * power[loudest])
        total, mono = channels[loudest], np.empty(len(channels[0]), np.float32)
        for index, channel in enumerate(channels):
            if index != loudest:
                join = np.subtract if opposed[index] else np.add
                total = join(total, channel, out=mono, dtype=np.float32)
        np.multiply(total, 1 / (full_scale * len(channels)), out=mono, dtype=np.float32)
        if not mono @ mono < _LOUDEST**2:
            mono[~(np.abs(mono) < _LOUDEST)] = 0
    return mono


def downmix_stereo(
    left: NDArray[Any], right: NDArray[Any], step: int, full_scale: float
) -> NDArray[np.float32]:
    """`downmix` of `left[::step]` and `right[::step]`, in one compiled pass. `step` is 1 or 2."""
    mono = np.empty(-(-len(right) // step), np.float32)
    _mix_pair(left, right, step, np.float32(0.5 / full_scale), mono)
    return mono


@kernel
def _mix_pair(
    left: NDArray[Any], right: NDArray[Any], step: int, gain: np.float32, mono: NDArray[np.float32]
) -> None:
    left_power = right_power = product = 0.0
    for i in range(0, len(mono), _PROBE_STEP):
        a, b = np.float64(left[i * step]), np.float64(right[i * step])
        left_power, right_power, product = left_power + a * a, right_power + b * b, product + a * b
    left_gain = right_gain = gain
    if product < _OPPOSED * np.sqrt(left_power * right_power):
        left_gain, right_gain = (gain, -gain) if left_power >= right_power else (-gain, gain)
    # A loop for each step, since only a constant one is vectorised.
    if step == 1:
        for i in range(len(mono)):
            mono[i] = _sound(left_gain * np.float32(left[i]) + right_gain * np.float32(right[i]))
    else:
        for i in range(len(mono)):
            j = np.uintp(2 * i)
            mono[i] = _sound(left_gain * np.float32(left[j]) + right_gain * np.float32(right[j]))


def _sound(sample: np.float32) -> np.float32:
    return sample if abs(sample) < np.float32(_LOUDEST) else np.float32(0)
