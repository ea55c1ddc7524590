"""Which track a file is. A track follows its audio, and two copies are two tracks."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.library.indexing.folders import is_within
from indexer.store.files import KnownFile
from indexer.store.records import FileRecord, Stamp
from indexer.system import host

# Frame by frame, one recording under two codecs correlates above 0.9; two pieces, near 0.
_SAME_MUSIC = 0.75
_FRAMES_COMPARED = 1000


def match_by_audio(
    files: Sequence[FileRecord],
    known: Sequence[KnownFile],
    audio_ids: Mapping[Path, str],
    offline: Sequence[Path],
) -> dict[Path, KnownFile]:
    """Pair files with the tracks that have their audio and have no other file.

    `audio_ids` gives the audio now at paths that have just been read. Among copies, a track in
    place stays; then the inode decides, then the old path, then the file's name, then age.
    """

    def is_free(track: KnownFile) -> bool:
        return _has_left_path(track, audio_ids, offline, to_its_own_file=False)

    # Each rule names what a file and a track must share, and which tracks may be taken by it.
    # They go by look-up, since thousands of files may have the same audio.
    rules: list[tuple[Callable[[Path, int], object], Callable[[KnownFile], bool]]] = [
        (lambda path, inode: path, lambda track: not track.missing),
        (
            lambda path, inode: inode,
            lambda t: _has_left_path(t, audio_ids, offline, to_its_own_file=True),
        ),
        (lambda path, inode: path, is_free),
        (lambda path, inode: path.name, is_free),
        (lambda path, inode: None, is_free),
    ]
    matches: dict[Path, KnownFile] = {}
    for trait, may_take in rules:
        waiting = defaultdict(list)
        for file in reversed(files):
            if file.path not in matches:
                waiting[file.audio_id, trait(file.path, file.stamp.inode)].append(file)
        taken = {track.id for track in matches.values()}
        for track in known:
            claimants = waiting.get((track.audio_id, trait(track.path, track.inode)))
            if claimants and track.id not in taken and may_take(track):
                matches[claimants.pop().path] = track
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


def _has_left_path(
    track: KnownFile,
    audio_ids: Mapping[Path, str],
    offline: Sequence[Path],
    *,
    to_its_own_file: bool,
) -> bool:
    """`to_its_own_file` says that the track's inode has turned up at another path."""
    if track.missing:
        return True
    if track.path in audio_ids:
        return audio_ids[track.path] != track.audio_id
    try:
        status = host.stat(track.path)
    except (FileNotFoundError, NotADirectoryError):
        # A backup must not take the tracks of an unplugged drive. A renamed folder keeps its own.
        return to_its_own_file or not is_within(track.path, offline)
    except OSError:
        return False
    return to_its_own_file and Stamp.of(status).inode != track.inode
