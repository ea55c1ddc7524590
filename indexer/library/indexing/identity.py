"""Which track a file is. A track follows its audio, and two copies are two tracks."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.library.indexing.likeness import (
    Likeness,
    likeliest_pairs,
    metadata_likeness,
    path_likeness,
)
from indexer.library.indexing.paths import is_within, path_ending
from indexer.records.files import FileRecord, FileStat
from indexer.store.files import KnownFile
from indexer.system import host

# Frame by frame, one recording under two codecs correlates above 0.9; two pieces, near 0.
_SAME_MUSIC = 0.75
_FRAMES_COMPARED = 1000

# A value that a file and a track must share, and a test of whether the track may be taken. Rules
# look that value up and compare no pairs, since thousands of files may have the same audio.
_Rule = tuple[Callable[[FileRecord | KnownFile], object], Callable[[KnownFile], bool]]


def match_by_audio(
    files: Sequence[FileRecord],
    known: Sequence[KnownFile],
    audio_ids: Mapping[Path, str],
    unplugged: Sequence[Path],
) -> dict[Path, KnownFile]:
    """Pair files with the tracks that have their audio and have no other file.

    `audio_ids` gives the audio now at paths that have just been read. Among copies, a track whose
    file is still in place keeps it, and a renamed file is recognised by its inode. After that the
    tags decide, then the path, and then the older track wins.
    """

    def is_free(track: KnownFile) -> bool:
        return _has_left_path(track, audio_ids, unplugged)

    def has_lost_its_inode(track: KnownFile) -> bool:
        if track.path not in audio_ids and (now := file_at(track.path)) and not track.missing:
            return now[1] != track.stat.inode
        # A renamed folder keeps its tracks, though its old name looks like an unplugged drive.
        return _has_left_path(track, audio_ids, ())

    def likeness(track: KnownFile, file: FileRecord) -> Likeness | None:
        has_inode = bool(file.stat.inode) and file.stat.inode == track.stat.inode
        if not (is_free(track) or (has_inode and has_lost_its_inode(track))):
            return None
        metadata = metadata_likeness(track.metadata, file.metadata)
        return (metadata, has_inode, *path_likeness(track.path, file.path))

    def apply(*rules: _Rule) -> None:
        for shared, may_take in rules:
            waiting = defaultdict(list)
            for file in reversed(files):
                if file.path not in matches:
                    waiting[file.audio_id, shared(file)].append(file)
            wanted = {audio_id for audio_id, _ in waiting}
            for track in unmatched_tracks():
                if track.audio_id in wanted:
                    claimants = waiting.get((track.audio_id, shared(track)))
                    if claimants and may_take(track):
                        matches[claimants.pop().path] = track

    def unmatched_tracks() -> list[KnownFile]:
        taken = {track.id for track in matches.values()}
        return [track for track in known if track.id not in taken]

    file_at = cache(_file_at)
    matches: dict[Path, KnownFile] = {}
    apply(
        (lambda each: each.path, lambda track: not track.missing),
        (lambda each: file_at(each.path) or each.path, lambda track: not track.missing),
        # The inode alone is not enough, since that of a deleted file is soon reused.
        (lambda each: (each.stat.inode or each.path, each.stat.mtime_ns), has_lost_its_inode),
    )
    unmatched = [file for file in files if file.path not in matches]
    for track, file in likeliest_pairs(unmatched_tracks(), unmatched, likeness):
        matches[file.path] = track
    apply(  # for groups of copies that are too large for `likeliest_pairs`
        (lambda each: each.stat.inode or each.path, has_lost_its_inode),
        (lambda each: each.path, is_free),
        (lambda each: path_ending(each.path, 2), is_free),
        (lambda each: path_ending(each.path, 1), is_free),
        (lambda each: None, is_free),
    )
    return matches


def is_same_music(old: NDArray[np.uint8], new: NDArray[np.uint8]) -> bool:
    """Whether two chromagrams are of one recording, as when a copy finishes or is re-encoded."""
    length = min(len(old), len(new), _FRAMES_COMPARED)
    both = old[:length].any(axis=1) & new[:length].any(axis=1)
    if both.sum() < 3:  # the start of a copy that had barely begun has nothing to compare
        return bool(old.any(axis=1).sum() < 3)
    a, b = (frames[:length][both].astype(float) for frames in (old, new))
    a, b = a - a.mean(), b - b.mean()
    return bool((a * b).sum() > _SAME_MUSIC * np.linalg.norm(a) * np.linalg.norm(b))


def _file_at(path: Path) -> tuple[int, int, int] | None:
    """What two paths to one file have in common: its device, inode and time of change."""
    try:
        status = host.stat(path)
    except OSError:
        return None
    return (status.st_dev, FileStat.of(status).inode, status.st_ctime_ns) if status.st_ino else None


def _has_left_path(
    track: KnownFile, audio_ids: Mapping[Path, str], unplugged: Sequence[Path]
) -> bool:
    if track.missing:
        return True
    if track.path in audio_ids:
        return audio_ids[track.path] != track.audio_id
    try:
        host.stat(track.path)
    except (FileNotFoundError, NotADirectoryError):
        return not is_within(track.path, unplugged)  # a backup must not take a drive's tracks
    except OSError:
        pass
    return False
