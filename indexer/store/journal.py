"""The journal of tagging runs. schema/002_journal.sql explains the states of an entry."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path

from indexer.records.files import FileStat
from indexer.store.session import Session
from indexer.store.values import json_rows, records_of, row_of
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
    """One change to one file. Only `indexer.tags` knows the format of `change`."""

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
    """None if the tempo was left alone. Likewise `new_text` is empty if the key was left alone."""
    state: State = State.WRITING
    last_run: int | None = None
    """The last run that still stands in this file."""
    first_path: Path | None = None
    """Where the file was when it was changed."""
    stat: FileStat | None = None
    """The file as the index last saw it."""


@dataclass(frozen=True, slots=True)
class History:
    """A track's file as the index last saw it, and the texts in it that are ours."""

    stat: FileStat
    own_key: str | None
    own_comments: frozenset[str]
    own_bpm: float | None


@dataclass(frozen=True, slots=True)
class FileState:
    """A file's key and tempo tags. Without a `stat`, the next scan reads the file again."""

    text: str | None
    bpm: float | None
    stat: FileStat | None = None


def histories(session: Session) -> dict[int, History]:
    """For each track of the session's `selection`."""
    columns = session.columns("tagging_history")
    return dict(zip(columns["id"], records_of(History, columns), strict=True))


def start_run(session: Session, *, keep_mtime: bool) -> int:
    (run,) = session.values("start_tag_run", started_at=int(time.time()), keep_mtime=keep_mtime)
    return int(run)


def list_runs(session: Session) -> list[TagRun]:
    """The newest run comes first."""
    columns = session.columns("list_tag_runs")
    columns["started_at"] = [datetime.fromtimestamp(each, UTC) for each in columns["started_at"]]
    return records_of(TagRun, columns)


def add_entries(session: Session, entries: Iterable[Entry]) -> None:
    """Note changes that are about to be written."""
    session.insert("journal", [row_of(entry) | {"state": State.WRITING} for entry in entries])


def list_entries(
    session: Session,
    states: Iterable[State],
    run: int | None = None,
    audio_ids: Sequence[str] | None = None,
) -> list[Entry]:
    """The earliest run first."""
    names = [*map(str, states)]
    return session.read(Entry, "journal_entries", states=names, run=run, audio_ids=audio_ids)


def set_states(session: Session, states: Sequence[tuple[Entry, State | None]]) -> None:
    """None drops an entry, whose change was never made."""
    if states:
        rows = (
            {"run_id": entry.run_id, "track_id": entry.track_id, "state": state}
            | ({"change": entry.change} if state == State.SUPERSEDED else {})
            for entry, state in states
        )
        session.run("settle_journal", rows=json_rows(rows))


def save_file_states(session: Session, file_states: Mapping[int, FileState]) -> None:
    """Record what the files of these tracks hold."""
    if file_states:
        rows = (
            {
                "id": track_id,
                "tag_text": seen.text,
                "bpm": seen.bpm,
                "tagged_key": read_key(seen.text or ""),
            }
            | (row_of(seen.stat) if seen.stat else {})
            for track_id, seen in file_states.items()
        )
        session.run("save_tagged_keys", rows=json_rows(rows))
