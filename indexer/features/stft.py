"""The short-time Fourier transform that the chroma, the rhythm and the timbre all use.

NumPy does the work, since librosa's or SciPy's would add a second of imports to each worker.
"""

import numpy as np
from numpy.typing import NDArray

_BATCH = 1 << 16  # samples that are transformed at once: few enough to stay in the cache


def stft_magnitudes(
    samples: NDArray[np.float32], taper: NDArray[np.float32], hop: int, bins: int
) -> NDArray[np.float32]:
    """The lowest `bins` of each whole window, divided by its length. Shape (frames, bins)."""
    size, frames = len(taper), (len(samples) - len(taper)) // hop + 1
    samples = np.ascontiguousarray(samples)
    strides = (hop * samples.itemsize, samples.itemsize)
    windows = np.ndarray((frames, size), samples.dtype, samples.data, strides=strides)
    magnitudes = np.empty((frames, bins), np.float32)
    step = 8 * max(1, _BATCH // size // 8)  # NumPy is slow with rows that do not fill a vector
    for first in range(0, frames, step):
        # With its default norm NumPy transforms float32 in double precision, at twice the cost.
        spectra = np.fft.rfft(windows[first : first + step] * taper, norm="forward")
        np.abs(spectra[:, :bins], out=magnitudes[first : first + step])
    return magnitudes
