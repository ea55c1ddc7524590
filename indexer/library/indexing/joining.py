"""Joining two tracks into one, when a file has gone and its copy remains, or they share a file.

docs/methods/indexing.md gives the rule.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from indexer.library.indexing.drives import emptied_folders, offline_folders
from indexer.library.indexing.likeness import (
    Likeness,
    likeliest_pairs,
    metadata_likeness,
    path_likeness,
)
from indexer.library.indexing.paths import is_within, path_ending
from indexer.store import files, moves
from indexer.store.database import Database
from indexer.store.files import KnownFile
from indexer.store.moves import Copy, Join
from indexer.store.session import Session
from indexer.system import host
from indexer.text import counted

_WHOLE_PATH = 1000  # names

Pair = tuple[Copy, Copy]
"""A track that is losing its file, and the copy that can take over its history."""


@dataclass(frozen=True, slots=True)
class PossibleMove:
    """Tracks whose files are absent, and whose audio is also elsewhere in the library.

    That is a move or else a backup, and only the user knows which.
    """

    folder: Path | None
    """The offline folder that they were in, or None for tracks that have just gone missing."""
    tracks: int

    def __str__(self) -> str:
        where = f"from the offline folder {self.folder}" if self.folder else "that went missing"
        what = host.quote_argument(str(self.folder)) if self.folder else "--missing"
        return (
            f"the library has copies of {counted(self.tracks, 'track')} {where}; if you moved "
            f"that music, run `tonal forget {what}`, and the copies take over its corrections, "
            "clusters and undo history"
        )


@dataclass(frozen=True, slots=True)
class Moves:
    finished: list[tuple[int, int, Path]]
    """For each track that went to a copy: its id, the id that the copy had, and its new path."""
    possible: list[PossibleMove]


def finish_moves(database: Database, just_missing: Collection[int] = ()) -> Moves:
    """Carry each track whose file is gone for certain over to a copy that was found after it.

    The tagging history of a forgotten track likewise goes to the track that has its file now.
    """
    with database.read() as session:
        if not _finished_moves(session) and not _new_owners(session):  # the usual case
            return Moves([], _possible_moves(session, just_missing))
    with database.write() as session:
        pairs = _finished_moves(session)
        moves.join_tracks(session, [*map(as_join, pairs)])
        moves.reassign_journal(session, _new_owners(session))
        finished = [(track.id, copy.id, copy.path) for track, copy in pairs]
        return Moves(finished, _possible_moves(session, just_missing))


def pairs_on_forgetting(
    session: Session, folders: Sequence[Path], *, missing: bool, offline: Sequence[Path]
) -> list[Pair]:
    """The pairs that `forget` joins. For an absent file, a copy from the same scan counts too."""
    tracks = moves.tracks_with_copies(session, leaving=folders, missing=missing, offline=offline)
    return _pairs(tracks, lambda track, copy: _lead(track, copy) >= (0 if track.absent else 1))


def as_join(pair: Pair) -> Join:
    """The id of the earlier track is kept, or of two that were found together, the copy's."""
    track, copy = pair
    is_earlier = track.id < copy.id if copy.found_ns is None else _lead(track, copy) > 0
    return Join(track.id, copy.id, kept=track.id if is_earlier else copy.id)


def join_same_files(session: Session, groups: Iterable[Sequence[int]]) -> None:
    """Leave one track for each file. A group is the tracks of one file; the first has its path.

    A track that cannot be joined, for its other audio or its other correction, goes missing.
    """
    left = [[*group] for group in groups]
    while left := [group for group in left if len(group) > 1]:
        pairs = [(group[0], group.pop()) for group in left]
        known = {t.id: t for t in files.known_files(session, ids=chain.from_iterable(pairs))}
        joins, apart = [], {}
        for group, (first, other) in zip(left, pairs, strict=True):
            here, gone = known.get(first), known.get(other)
            if not here or not gone:  # another process has been quicker
                continue
            if here.audio_id == gone.audio_id and _agree(here, gone):
                group[0] = min(first, other)
                joins.append(Join(other, first, kept=group[0]))
            else:
                apart[other] = gone.path
        moves.join_tracks(session, joins)
        files.mark_missing(session, apart)


def _finished_moves(session: Session) -> list[Pair]:
    drives = moves.list_drives(session)
    offline = offline_folders(files.list_folders(session), drives)
    emptied = emptied_folders(offline, drives)
    tracks = moves.tracks_with_copies(session, leaving=emptied, missing=True, offline=offline)
    return _pairs(tracks, lambda track, copy: _lead(track, copy) > 0)


def _possible_moves(session: Session, just_missing: Collection[int]) -> list[PossibleMove]:
    """The places whose tracks `forget` would join to their copies."""
    offline = offline_folders(files.list_folders(session), moves.list_drives(session))
    if not offline and not just_missing:
        return []
    pairs = pairs_on_forgetting(session, offline, missing=bool(just_missing), offline=offline)
    counts = Counter(
        next((folder for folder in offline if is_within(track.path, [folder])), None)
        for track, _ in pairs
        if not track.missing or track.id in just_missing
    )
    return [PossibleMove(folder, tracks) for folder, tracks in counts.items()]


def _new_owners(session: Session) -> dict[int, int]:
    """For each forgotten track that has a tag to undo, the track that has its file now."""
    tracks = moves.forgotten_with_copies(session)
    paths = {track.path for track in tracks if not track.leaving}
    # A forgotten file that is still in its place, outside the library, can be undone there.
    unplaced = (t for t in tracks if t.path in paths or not t.leaving or not os.path.exists(t.path))
    return {track.id: copy.id for track, copy in _pairs([*unplaced], lambda track, copy: True)}


def _pairs(tracks: Sequence[Copy], is_late_enough: Callable[[Copy, Copy], bool]) -> list[Pair]:
    """The copy that shares most tags wins, then the most similar path, then the newest copy."""

    def likeness(track: Copy, copy: Copy) -> Likeness | None:
        if not (is_late_enough(track, copy) and _agree(track, copy)):
            return None
        return (
            metadata_likeness(track.metadata, copy.metadata),
            *path_likeness(track.path, copy.path),
        )

    copies = sorted((t for t in tracks if not t.leaving), key=lambda copy: copy.found_ns or 0)
    pairs = likeliest_pairs((t for t in tracks if t.leaving), reversed(copies), likeness)
    for names in (_WHOLE_PATH, 2, 1, 0):
        paired = {each.id for pair in pairs for each in pair}
        # Copies are looked up, since thousands of files may have the same audio.
        free: defaultdict[object, list[Copy]] = defaultdict(list)
        for copy in (copy for copy in copies if copy.id not in paired):
            free[copy.audio_id, path_ending(copy.path, names)].append(copy)
        for track in (track for track in tracks if track.leaving and track.id not in paired):
            alike = free[track.audio_id, path_ending(track.path, names)]
            for place in reversed(range(len(alike))):
                if not is_late_enough(track, alike[place]):
                    break
                if _agree(track, alike[place]):
                    pairs.append((track, alike.pop(place)))
                    break
    return pairs


def _lead(track: Copy, copy: Copy) -> int:
    """How long before the copy the track was found, in nanoseconds."""
    return (copy.found_ns or 0) - (track.found_ns or 0)


def _agree(first: Copy | KnownFile, second: Copy | KnownFile) -> bool:
    """Whether joining two tracks would lose none of the user's corrections."""
    pairs = ((first.correction, second.correction), (first.own_tempo, second.own_tempo))
    return all(None in pair or pair[0] == pair[1] for pair in pairs)
