"""What indexing did."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from indexer.records.files import Failure
from indexer.store.files import FailedFile

KINDS = ("added", "reanalysed", "moved", "refreshed", "missing")


@dataclass(slots=True)
class Changes:
    """Each dict maps track ids to paths. A track is in at most one of the `KINDS`."""

    added: dict[int, Path] = field(default_factory=dict)
    reanalysed: dict[int, Path] = field(default_factory=dict)
    moved: dict[int, Path] = field(default_factory=dict)
    """Found elsewhere, or back after being missing."""
    refreshed: dict[int, Path] = field(default_factory=dict)
    """In place and with the same audio; the tags were read again."""
    missing: dict[int, Path] = field(default_factory=dict)
    failed: list[FailedFile] = field(default_factory=list)
    warnings: list[Failure] = field(default_factory=list)
    new_audio: dict[int, Path] = field(default_factory=dict)
    """The added tracks, and those that were reanalysed because their files had changed."""
    measured: Counter[str] = field(default_factory=Counter)
    """For each feature's name, how many tracks were decoded only because they lacked it."""

    def include(self, later: "Changes") -> None:
        for kind in (*KINDS, "new_audio"):
            getattr(self, kind).update(getattr(later, kind))
        self.failed += later.failed
        self.measured += later.measured
        self.warnings += later.warnings
        for track in (*later.moved, *later.reanalysed):
            self.missing.pop(track, None)
        for track in (*later.moved, *later.reanalysed, *later.refreshed):
            if track in self.moved or track in self.reanalysed or track in self.added:
                self.refreshed.pop(track, None)

    def join(self, track: int, copy: int, path: Path) -> bool:
        """Record that a track has moved to its copy. True if the copy had no change recorded."""
        self.missing.pop(track, None)
        self.moved[track] = path
        noted = [getattr(self, kind).pop(copy, None) for kind in KINDS]
        return not any(noted)
