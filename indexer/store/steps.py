"""The user's sets, and the steps by which changes to sets and corrections are taken back."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from indexer.records.paths import text_to_path
from indexer.store.session import Session
from indexer.store.values import row_of

STEPS_KEPT = 200  # of each kind


@dataclass(frozen=True, slots=True)
class Member:
    """A track of a set. One that has left the library stays, in case it comes back."""

    track_id: int | None
    audio_id: str
    path: Path
    is_present: bool = True


@dataclass(frozen=True, slots=True)
class StoredSet:
    id: str
    name: str
    members: tuple[Member, ...] = ()

    @property
    def track_ids(self) -> list[int]:
        """The ids of the members that are present."""
        return [each.track_id for each in self.members if each.is_present and each.track_id]


@dataclass(frozen=True, slots=True)
class SetStep:
    step: int
    action: str
    set_id: str


@dataclass(frozen=True, slots=True)
class CorrectionStep:
    """schema/016_sets.sql explains the fields."""

    track_id: int
    action: str
    is_key: bool
    old_correction: float | None
    new_correction: float | None
    old_tempo: float | None
    step: int = 0


def list_sets(session: Session) -> list[StoredSet]:
    """The most recently changed comes first. If two members were joined, the first one stays."""
    sets = defaultdict[tuple[str, str], dict[object, Member]](dict)
    for place, row in enumerate(session.rows("list_sets")):
        members = sets[row["set_id"], row["name"]]
        if row["path"] is not None:
            path, is_present = text_to_path(row["path"]), row["is_present"]
            member = Member(row["track_id"], row["audio_id"], path, is_present)
            members.setdefault(member.track_id or -place, member)
    return [StoredSet(*names, tuple(members.values())) for names, members in sets.items()]


def save_set(session: Session, saved: StoredSet, action: str, *, deleted: bool = False) -> None:
    row = {"set_id": saved.id, "name": saved.name, "action": action, "members": saved.members}
    session.insert("set_steps", [row | {"name": None, "members": ()} if deleted else row])
    session.run("trim_steps", count=STEPS_KEPT)


def save_correction_step(session: Session, step: CorrectionStep) -> None:
    row = row_of(step)
    del row["step"]  # the database numbers it
    session.insert("correction_steps", [row])
    session.run("trim_steps", count=STEPS_KEPT)


def last_set_step(session: Session) -> SetStep | None:
    return next(iter(session.read(SetStep, "last_set_step")), None)


def last_correction_step(session: Session) -> CorrectionStep | None:
    return next(iter(session.read(CorrectionStep, "last_correction_step")), None)


def drop_step(session: Session, step: int) -> None:
    session.run("drop_step", step=step)
