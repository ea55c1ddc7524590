"""The sets that a user keeps. Each change is one transaction, and can be taken back.

A change names an operation, not the resulting set, so it never undoes another tab's changes.
"""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count

from indexer.errors import TonalError, UsageError
from indexer.library.sets.options import LONGEST_SET
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store import steps
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.store.steps import Member, SetStep, StoredSet
from indexer.store.tracks import list_tracks, tracks_by_id
from indexer.text import counted, one_line

_LONGEST_NAME = 100


class SetEditor:
    def __init__(self, database: Database) -> None:
        self._database = database

    def read(self) -> tuple[list[StoredSet], SetStep | None]:
        """The sets, the last changed first, and the change that `take_back` would undo."""
        with self._database.read() as session:
            return steps.list_sets(session), steps.last_set_step(session)

    def create(self, set_id: str, name: str, ids: Sequence[int]) -> None:
        """A name that is taken gets a number."""
        with self._database.write(of_tracks=False) as session:
            others = steps.list_sets(session)
            if all(other.id != set_id for other in others):
                made = StoredSet(set_id, _free_name(_checked(name), others), _members(session, ids))
                action = f'Made "{made.name}", with {counted(len(made.members), "track")}'
                steps.save_set(session, made, action)

    def restore(self, saved: Mapping[str, Sequence[Member]]) -> int:
        """Add the sets of a backup, and count them. None is replaced, and none is added twice."""
        added = 0
        with self._database.write(of_tracks=False) as session:
            for name, members in reversed([*saved.items()]):
                others = steps.list_sets(session)
                namesakes = (other for other in others if other.name.startswith(name))
                if _audio_of(members) not in (_audio_of(other.members) for other in namesakes):
                    free = _free_name(one_line(name)[:_LONGEST_NAME], others)
                    made = StoredSet(secrets.token_hex(8), free, tuple(members))
                    steps.save_set(session, made, f'Loaded "{free}"')
                    added += 1
        return added

    def add(self, set_id: str, ids: Sequence[int]) -> None:
        with self._editing(set_id) as (session, old):
            taken = {*old.track_ids}
            if not (new := [each for each in ids if each not in taken]):
                raise TonalError(f'that is in "{old.name}" already')
            if not (added := _members(session, new, len(old.members))):
                raise TonalError("that track has left the library")
            what = _name_of(session, new[0]) if len(new) == 1 else counted(len(added), "track")
            changed = replace(old, members=old.members + added)
            steps.save_set(session, changed, f'Added {what} to "{old.name}"')

    def remove(self, set_id: str, track_id: int) -> None:
        with self._editing(set_id) as (session, old):
            if track_id in old.track_ids:
                kept = tuple(each for each in old.members if each.track_id != track_id)
                action = f'Removed {_name_of(session, track_id)} from "{old.name}"'
                steps.save_set(session, replace(old, members=kept), action)

    def remove_missing(self, set_id: str) -> None:
        with self._editing(set_id) as (session, old):
            kept = tuple(each for each in old.members if each.is_present)
            if gone := len(old.members) - len(kept):
                action = f'Removed {counted(gone, "missing track")} from "{old.name}"'
                steps.save_set(session, replace(old, members=kept), action)

    def move(self, set_id: str, track_id: int, by: int) -> None:
        """Move a track `by` places later, or earlier if that is negative."""
        with self._editing(set_id) as (session, old):
            if track_id in (order := old.track_ids):
                place = order.index(track_id)
                order.insert(max(0, min(place + by, len(order))), order.pop(place))
                action = f'Moved {_name_of(session, track_id)} in "{old.name}"'
                _save_order(session, old, order, action)

    def reorder(self, set_id: str, order: Sequence[int]) -> None:
        """A track that was added since the order was made comes last."""
        with self._editing(set_id) as (session, old):
            _save_order(session, old, order, f'Ordered "{old.name}"')

    def rename(self, set_id: str, name: str) -> None:
        with self._editing(set_id) as (session, old):
            name = _checked(name)
            if _free_name(name, [s for s in steps.list_sets(session) if s.id != set_id]) != name:
                raise UsageError(f'another set is called "{name}"; choose another name')
            if name != old.name:
                action = f'Renamed "{old.name}" to "{name}"'
                steps.save_set(session, replace(old, name=name), action)

    def delete(self, set_id: str) -> None:
        with self._editing(set_id) as (session, old):
            steps.save_set(session, old, f'Deleted "{old.name}"', deleted=True)

    def take_back(self, expected: int | None = None) -> str:
        """Undo the last change, which must be the step `expected`. Returns the id of its set."""
        with self._database.write(of_tracks=False) as session:
            if not (last := steps.last_set_step(session)):
                raise TonalError("no change to a set is left to take back")
            if expected not in (None, last.step):
                raise TonalError("the sets have been changed elsewhere, so nothing is taken back")
            steps.drop_step(session, last.step)
            return last.set_id

    @contextmanager
    def _editing(self, set_id: str) -> Iterator[tuple[Session, StoredSet]]:
        with self._database.write(of_tracks=False) as session:
            found = [each for each in steps.list_sets(session) if each.id == set_id]
            if not found:
                raise TonalError("that set has been deleted")
            yield session, found[0]


def _members(session: Session, ids: Sequence[int], others: int = 0) -> tuple[Member, ...]:
    if others + len(ids) > LONGEST_SET:
        raise UsageError(f"a set has at most {LONGEST_SET:,} tracks; filter them, or pick some")
    tracks = _tracks(session, ids)
    return tuple(Member(i, tracks[i].audio_id, tracks[i].path) for i in ids if i in tracks)


def _tracks(session: Session, ids: Sequence[int]) -> dict[int, Track]:
    """This includes missing tracks, since a set keeps their places."""
    tracks = tracks_by_id(session, ids)
    if others := tuple(each for each in ids if each not in tracks):
        tracks |= {t.id: t for t in list_tracks(session, Filters(ids=others, missing=True))}
    return tracks


def _save_order(session: Session, old: StoredSet, order: Sequence[int], action: str) -> None:
    """Missing tracks keep their places."""
    places: dict[int | None, int] = {track_id: place for place, track_id in enumerate(order)}
    present = [each for each in old.members if each.is_present]
    ordered = iter(sorted(present, key=lambda each: places.get(each.track_id, len(places))))
    members = tuple(next(ordered) if each.is_present else each for each in old.members)
    if members != old.members:
        steps.save_set(session, replace(old, members=members), action)


def _name_of(session: Session, track_id: int) -> str:
    return one_line(_tracks(session, [track_id])[track_id].name)


def _audio_of(members: Sequence[Member]) -> list[str]:
    return [each.audio_id for each in members]


def _checked(name: str) -> str:
    if not 0 < len(name := one_line(name)) <= _LONGEST_NAME:
        raise UsageError(f"a set's name has from 1 to {_LONGEST_NAME} characters")
    return name


def _free_name(name: str, others: Sequence[StoredSet]) -> str:
    taken = {other.name.casefold() for other in others}
    numbered = (f"{name[: _LONGEST_NAME - 8]} ({number})" for number in count(2))
    return next(each for each in chain([name], numbered) if each.casefold() not in taken)
