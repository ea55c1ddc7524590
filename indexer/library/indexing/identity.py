"""Which track a file is. A track follows its audio, and two copies are two tracks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.library.folders import is_within
from indexer.store.files import KnownFile
from indexer.store.records import FileRecord, Stamp

# Frame by frame, one recording under two codecs correlates above 0.9; two pieces, near 0.
_SAME_MUSIC = 0.75
_FRAMES_COMPARED = 1000


def match_by_audio(
    files: Sequence[FileRecord],
    known: Sequence[KnownFile],
    heard: Mapping[Path, str],
    offline: Sequence[Path],
) -> dict[Path, KnownFile]:
    """Pair files with the tracks that have their audio and have no other file.

    `heard` gives the audio now at paths that have just been read. Among copies the inode decides,
    then the path, then the file's name, then age.
    """
    twins = defaultdict(list)
    for track in known:
        twins[track.audio_id].append(track)
    pairs = [
        (file, track)
        for file in files
        for track in twins[file.audio_id]
        if track.path == file.path or _has_left(track, file, heard, offline)
    ]
    pairs.sort(key=lambda pair: _kinship(*pair), reverse=True)
    matches: dict[Path, KnownFile] = {}
    taken = set()
    for file, track in pairs:
        if file.path not in matches and track.id not in taken:
            matches[file.path] = track
            taken.add(track.id)
    return matches


def is_same_music(old: NDArray[np.uint8], new: NDArray[np.uint8]) -> bool:
    """Whether new audio at a track's path continues it: a copy that finished, or a new encoding."""
    length = min(len(old), len(new), _FRAMES_COMPARED)
    both = old[:length].any(axis=1) & new[:length].any(axis=1)
    if both.sum() < 3:  # the start of a copy that had barely begun has nothing to compare
        return bool(old.any(axis=1).sum() < 3)
    a, b = (frames[:length][both].astype(float) for frames in (old, new))
    a, b = a - a.mean(), b - b.mean()
    return bool((a * b).sum() > _SAME_MUSIC * np.linalg.norm(a) * np.linalg.norm(b))


def _kinship(file: FileRecord, track: KnownFile) -> tuple[bool, ...]:
    in_place = track.path == file.path
    return (
        in_place and not track.missing,
        track.inode == file.stamp.inode,
        in_place,
        track.path.name == file.path.name,
    )


def _has_left(
    track: KnownFile, file: FileRecord, heard: Mapping[Path, str], offline: Sequence[Path]
) -> bool:
    if track.missing:
        return True
    if track.path in heard:
        return heard[track.path] != track.audio_id
    same_file = track.inode == file.stamp.inode
    try:
        return same_file and Stamp.of(track.path.stat()).inode != track.inode
    except (FileNotFoundError, NotADirectoryError):
        # A backup must not take the tracks of an unplugged drive. A renamed folder keeps its own.
        return same_file or not is_within(track.path, offline)
    except OSError:
        return False
