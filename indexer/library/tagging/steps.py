"""What a run of `tag` or `undo` will do to each file, or has done."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from indexer.errors import UsageError
from indexer.library.settings import Settings
from indexer.records.choices import OldPitch
from indexer.theory.notation import Notation


@dataclass(frozen=True, slots=True, kw_only=True)
class TagOptions:
    notation: Notation = Notation.STANDARD
    threshold: float = Settings().threshold
    """The least confidence at which a key or a tempo is written."""
    overwrite: bool = False
    """Replace keys and tempos that something else wrote."""
    comment: bool = False
    """Also put the key at the start of the comment."""
    vorbis_key: bool = False
    """Also add the field KEY to FLAC and Ogg files."""
    keep_mtime: bool = False
    encoding: str | None = None
    """The code page of names that are copied into a new tag, or None to guess it."""
    bpm: bool = False
    """Also write the tempo."""
    cue_sheets: bool = True
    """Skip a file that a cue sheet divides, even if no scan has seen that yet."""
    old_pitch: OldPitch | None = None
    """Which key to write for music at an old pitch. If None, such music is skipped."""

    def __post_init__(self) -> None:
        if not 0 <= self.threshold <= 1:
            raise UsageError(f"the threshold is a confidence from 0 to 1, not {self.threshold:g}")

    @classmethod
    def of(cls, settings: Settings) -> "TagOptions":
        return cls(
            notation=settings.notation,
            threshold=settings.threshold,
            overwrite=settings.overwrite,
            comment=settings.comment,
            vorbis_key=settings.vorbis_key,
            bpm=settings.tag_bpm,
            keep_mtime=settings.keep_mtime,
            encoding=settings.tag_encoding,
            cue_sheets=settings.cue_sheets,
            old_pitch=settings.old_pitch,
        )


class Status(StrEnum):
    PLANNED = "planned"
    WRITTEN = "written"
    RESTORED = "restored"
    UNCHANGED = "unchanged"
    SKIPPED = "skipped"
    FAILED = "failed"


class Cause(StrEnum):
    """The kinds of reason for which `tag` skips a track. Each has its own next step."""

    UNSURE = "unsure"
    NO_KEY = "no key"
    OTHER_KEY = "other key"
    OTHER_TEXT = "other text"
    OTHER_SPELLING = "other spelling"
    UNFINISHED = "unfinished"
    ALBUM = "album"
    OLD_PITCH = "old pitch"
    UNSURE_TEMPO = "unsure tempo"
    NO_TEMPO = "no tempo"
    UNMEASURED_TEMPO = "unmeasured tempo"
    OTHER_TEMPO = "other tempo"


@dataclass(frozen=True, slots=True)
class Step:
    """One file, with its key before and after, as spelled in the tag. Undoing has no confidence."""

    track_id: int
    path: Path
    old: str | None
    new: str | None
    confidence: float | None = None
    status: Status = Status.PLANNED
    reason: str | None = None
    cause: Cause | None = None
    """Why the key is left as it is."""
    old_bpm: float | None = None
    new_bpm: float | None = None
    """The same as `old_bpm` if the tempo is left as it is."""
    bpm_cause: Cause | None = None
    """Why the tempo is left as it is, if writing it was asked for."""
    comment: tuple[str, str] | None = None
    """The comment before and after, if it changes."""

    def ended(
        self, status: Status, reason: str | None = None, cause: Cause | None = None
    ) -> "Step":
        return replace(self, status=status, reason=reason, cause=cause)
