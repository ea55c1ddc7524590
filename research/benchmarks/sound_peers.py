"""The similarity of n recordings by musly and by bliss: shape (n, n), higher for closer."""

from collections.abc import Sequence
from pathlib import Path

import bliss_audio
import numpy as np
import pymusly
from numpy.typing import NDArray

from research.datasets.styles import read_audio, resampled

_MUSLY_RATE = 22050


def musly(paths: Sequence[Path]) -> NDArray[np.float64]:
    """Its default method, `timbre`, with mutual proximity among these same recordings."""
    jukebox = pymusly.MuslyJukebox(decoder="none")
    audio = (resampled(read_audio(path), _MUSLY_RATE).samples for path in paths)
    tracks = [jukebox.track_from_audiodata(samples.tolist()) for samples in audio]
    jukebox.set_style(tracks)
    numbered = [*zip(jukebox.add_tracks(tracks), tracks, strict=True)]
    return -np.array([jukebox.compute_similarity(each, numbered) for each in numbered])


def bliss(paths: Sequence[Path]) -> NDArray[np.float64]:
    """By the Euclidean distance between its analyses, which is its default."""
    points = np.array([bliss_audio.Song(str(path)).analysis for path in paths])
    return np.asarray(-np.linalg.norm(points[:, None] - points, axis=2))
