"""The journal of tagging runs. schema/002_journal.sql explains the states of an entry."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from indexer.store.records import Stamp
from indexer.store.session import Session, json_rows
from indexer.store.text import path_to_text, text_to_path
from indexer.store.tracks import index_of
from indexer.theory.notation import read_key


class State(StrEnum):
    WRITING = "writing"
    WRITTEN = "written"
    UNDOING = "undoing"
    STUCK = "stuck"
    UNDONE = "undone"
    SUPERSEDED = "superseded"
    """Undone as far as it could be. `change` is the rest, which a later undo looks at again."""


NOT_UNDONE = frozenset(State) - {State.UNDONE}


@dataclass(frozen=True, slots=True)
class TagRun:
    """`standing` counts those of its `files` that have yet to be undone."""

    id: int
    started_at: datetime
    keep_mtime: bool
    files: int
    standing: int


@dataclass(frozen=True, slots=True)
class Entry:
    """One change to one file. `change` is in the words of `indexer.tags`."""

    run_id: int
    track_id: int
    path: Path
    audio_id: str
    old_text: str | None
    new_text: str
    in_key: bool
    in_comment: bool
    change: str
    old_bpm: float | None = None
    new_bpm: float | None = None
    """None if the tempo was left alone, as `new_text` is empty if the key was."""
    state: State = State.WRITING
    last_run: int | None = None
    """The last run that still stands in this file."""
    first_path: Path | None = None
    """Where the file was when it was changed."""
    stamp: Stamp | None = None
    """The file as the index last saw it."""


@dataclass(frozen=True, slots=True)
class History:
    """A track's file as the index last saw it, and the texts in it that are ours."""

    stamp: Stamp
    own_key: str | None
    own_comments: frozenset[str]
    own_bpm: float | None


@dataclass(frozen=True, slots=True)
class FileState:
    """What a file holds, and its stamp. Without one, or a change time, a scan reads it again."""

    text: str | None
    bpm: float | None
    stamp: Stamp | None = None


def histories(session: Session) -> dict[int, History]:
    """For each track of the session's `selection`."""
    return {
        track_id: History(Stamp(*stamp), own_key, frozenset(own_comments or ()), own_bpm)
        for track_id, *stamp, own_key, own_comments, own_bpm in session.rows("tagging_history")
    }


def start_run(session: Session, *, keep_mtime: bool) -> int:
    rows = session.rows("start_tag_run", started_at=int(time.time()), keep_mtime=keep_mtime)
    return int(rows[0][0])


def list_runs(session: Session) -> list[TagRun]:
    """The last first."""
    return [
        TagRun(run_id, datetime.fromtimestamp(started_at, UTC), *rest)
        for run_id, started_at, *rest in session.rows("list_tag_runs")
    ]


def add_entries(session: Session, entries: Iterable[Entry]) -> None:
    rows = ({**asdict(entry), "path": path_to_text(entry.path)} for entry in entries)
    session.rows("add_to_journal", rows=json_rows(rows))


def list_entries(
    session: Session,
    states: Iterable[State],
    run: int | None = None,
    audio_ids: Sequence[str] | None = None,
) -> list[Entry]:
    """The earliest run first."""
    entries = []
    names = [*map(str, states)]
    for row in session.rows("journal_entries", states=names, run=run, audio_ids=audio_ids):
        fields: list[Any] = [*row[:14], Stamp(*row[14:]) if row[14] is not None else None]
        fields[2], fields[11] = text_to_path(row[2]), State(row[11])
        fields[13] = fields[2] if row[13] == row[2] else text_to_path(row[13])
        entries.append(Entry(*fields))
    return entries


def set_states(session: Session, states: Sequence[tuple[Entry, State | None]]) -> None:
    """None drops an entry, whose change was never made."""
    if states:
        rows = (
            {"run_id": entry.run_id, "track_id": entry.track_id, "state": state}
            | ({"change": entry.change} if state == State.SUPERSEDED else {})
            for entry, state in states
        )
        session.rows("settle_journal", rows=json_rows(rows))


def save_file_states(session: Session, file_states: Mapping[int, FileState]) -> None:
    """Record what the files of these tracks hold."""
    if file_states:
        rows = (
            {
                "id": track_id,
                "tag_text": seen.text,
                "bpm": seen.bpm,
                "tagged_key": index_of(read_key(seen.text or "")),
            }
            | (asdict(seen.stamp) if seen.stamp else {})
            for track_id, seen in file_states.items()
        )
        session.rows("save_tagged_keys", rows=json_rows(rows))
