"""What each frame sounds like where the music repeats itself.

A chord that the voice hides in one verse is often plain in the next. The idea is Cho and Bello's
(2011), who smooth chroma along a recurrence plot.
"""

import numpy as np
from numpy.typing import NDArray

from indexer.features.spectrum import Floats

_STRIDE = 4  # frames that share one search
_REACH = 3  # strides compared on either side, so passages of 5 s
_BLOCK = 16  # frames that give at most one match, so that the matches are different passages
_MATCHES = 6
_SHRINKAGE = 0.05  # added to the weights' sum, so that poor matches fade towards zero


def mean_of_repeats(chroma: Floats) -> Floats:
    """For standardised frames (n, 24), the mean of their counterparts in the most similar passages.

    Time and memory grow with the square of n.
    """
    padded = np.pad(chroma, ((0, -len(chroma) % _BLOCK + _STRIDE), (0, 0)))
    places, scores = _best_matches(_passage_similarity(padded))
    weights = scores.clip(0) ** 2
    weights /= weights.sum(axis=1, keepdims=True) + np.float32(_SHRINKAGE)
    matches = padded.take(places[..., None] + np.arange(_STRIDE), axis=0)
    means: Floats = weights[:, None] @ matches.reshape(*weights.shape, -1)
    return means.reshape(-1, 24)[: len(chroma)]


def _best_matches(similarity: Floats) -> tuple[NDArray[np.intp], Floats]:
    """For each row, the columns and the values of the peaks of its best blocks, best first."""
    rows = np.arange(len(similarity))
    blocks = similarity.reshape(len(rows), -1, _BLOCK)
    # NumPy reduces and sorts short axes slowly, so the blocks are halved down to their peaks.
    peaks: Floats = similarity.ravel()
    while len(peaks) > similarity.size // _BLOCK:
        peaks = np.maximum(peaks[::2], peaks[1::2])
    peaks = peaks.reshape(len(rows), -1)
    best = np.empty((len(rows), min(_MATCHES, peaks.shape[1])), np.intp)
    for rank in range(best.shape[1]):
        best[:, rank] = peaks.argmax(axis=1)
        peaks[rows, best[:, rank]] = -np.inf
    places = _BLOCK * best + blocks[rows[:, None], best].argmax(axis=2)
    return places, similarity[rows[:, None], places]


def _passage_similarity(padded: Floats) -> Floats:
    """The mean cosine of the passages around each stride (rows) and around each frame (columns)."""
    frames = len(padded) - _STRIDE
    sums = np.sum([padded[shift : shift + frames] for shift in range(_STRIDE)], axis=0)
    sums /= np.sqrt((2 * _REACH + 1) * (np.square(sums).sum(axis=1, keepdims=True) + 1))
    cosines: Floats = sums[::_STRIDE] @ sums.T
    similarity = cosines.copy()
    for strides in range(1, _REACH + 1):
        shift = strides * _STRIDE
        similarity[strides:, shift:] += cosines[:-strides, :-shift]
        similarity[:-strides, :-shift] += cosines[strides:, shift:]
    # A passage is no repeat of itself.
    rows = np.arange(len(similarity))[:, None]
    similarity[rows, (_STRIDE * rows + np.arange(-_STRIDE, _STRIDE + 1)).clip(0, frames - 1)] = 0
    return similarity
