"""Write a key or a tempo into a file, or take it back. On any `FileError` the file is as it was."""

import errno
import os
import stat
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from indexer.errors import FileError
from indexer.system import host
from indexer.tags import release_1_0
from indexer.tags.changes import (
    Change,
    Edit,
    NewFields,
    Request,
    changed,
    comment_of,
    edits_of,
    marks_of,
)
from indexer.tags.comparison import compare
from indexer.tags.containers import Container, refusing
from indexer.tags.fields import Field, Tag
from indexer.tags.patches import Patch, digest_of
from indexer.tags.reading import bpm_of, key_text_of
from indexer.tags.replacing import Replacement, protection
from indexer.tags.reversal import Reversal, reversal
from indexer.tags.splices import Splice, UnsafeError

_NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "files of this size are not allowed here",
}
_ADVICE = {
    errno.EROFS: "the drive is read-only",
    errno.ENOENT: "the file is not there; plug its drive in, or scan again",
}


class ProtectedError(FileError):
    """The file is sound, but is not one that we write to."""


class NoRoomError(FileError):
    """The drive has no room for a copy of the file."""


class OpenTrack:
    """A file that is open for its tags to be looked at, and for a changed copy to be made."""

    def __init__(self, path: Path, status: os.stat_result, file: BinaryIO) -> None:
        self.path, self.status, self._file = path, status, file
        self._container = Container(file)
        self.tags = self._container.tags
        self.key_text, self.bpm = key_text_of(self.tags), bpm_of(self.tags)
        if self._container.main is None:
            raise ProtectedError(path, "its format has no tags that tonal can write")
        if not self.tags[0].is_parsed:
            raise UnsafeError(self.tags[0].flaw)

    def edits_for(self, request: Request) -> tuple[Edit, ...]:
        """What `request` would change. Raises if that plainly cannot be done."""
        if new := changed(self.tags, request):
            self.require_writable()
            self._container.splices(new)
        return edits_of(self.tags, new)

    def change_for(self, request: Request) -> Change | None:
        """The edits for `request` and their reverse patch. This reads the whole file."""
        if not (new := changed(self.tags, request)):
            return None
        patch = Patch.reversing(self._file, self._container.splices(new))
        marks = marks_of(_fields(self.tags, new))
        return Change(edits_of(self.tags, new), patch, has_bpm=bool(request.bpm), marks=marks)

    def reversal_of(self, change: Change) -> Reversal:
        return reversal(self.tags, change)

    def values_with(self, new: NewFields) -> tuple[str | None, float | None]:
        """The key and the tempo that the file would show."""
        tags = self._tags_with(new)
        return key_text_of(tags), bpm_of(tags)

    def changed_comment(
        self, new: NewFields, encoding: str | None = None
    ) -> tuple[str, str] | None:
        """The comment that players show, before and after, if it would change."""
        before = comment_of(self.tags, encoding)[1]
        after = comment_of(self._tags_with(new), encoding)[1]
        return None if before == after else (before, after)

    def _tags_with(self, new: NewFields) -> list[Tag]:
        return [Tag(new.get(tag, tag.fields)) for tag in self.tags]

    def marks(self) -> tuple[int, ...]:
        return marks_of(_fields(self.tags, {}))

    def digest(self) -> str:
        """The file's SHA-256, to compare with that of a `Patch`."""
        return digest_of(self._file)

    def copy_with(self, request: Request) -> Replacement:
        self.require_writable()
        new = changed(self.tags, request)
        return self._copy(new, self._container.splices(new), request)

    def copy_without(self, change: Change) -> Replacement:
        """A copy with the original bytes or, if the file has changed since, with the old texts."""
        new, rest, _ = self.reversal_of(change)
        if not new:
            raise UnsafeError("its tags have been changed since tagging")
        self.require_writable()
        if change.patch and (splices := change.patch.splices(self._file)):
            return self._copy({}, splices)
        if change.record and not rest and self.tags[0] in new:
            with suppress(UnsafeError), refusing():
                splices = release_1_0.reversed_splices(self.tags, change.record, new)
                return self._copy(new, self._container.completed(splices))
        return self._copy(new, self._container.splices(new))

    def require_writable(self) -> None:
        if cause := protection(self.path):
            raise ProtectedError(self.path, cause)
        if host.is_read_only(self.path.parent):
            raise UnsafeError("its folder is read-only, and a copy must be made there")

    def _copy(
        self, new: NewFields, splices: Sequence[Splice], request: Request | None = None
    ) -> Replacement:
        def check(copy: BinaryIO) -> tuple[str | None, float | None]:
            tags = Container(copy).tags
            if new:
                _require_fields(_fields(self.tags, new), _fields(tags, {}))
            compare(
                self._file, copy, self._container.demuxer, request, copied=self.tags[0].is_blank
            )
            return key_text_of(tags), bpm_of(tags)

        (copy := Replacement(self.path, self.status)).write(self._file, splices, check)
        return copy


def _fields(tags: Sequence[Tag], new: NewFields) -> list[Field]:
    return [field for tag in tags if tag.is_parsed for field in new.get(tag, tag.fields)]


def _require_fields(wanted: Sequence[Field], found: Sequence[Field]) -> None:
    """The fields that were not edited must have their old bytes, and the rest their new texts."""
    kept = Counter((f.name, f.raw) for f in wanted if not f.edited)
    lost = {name for name, _ in kept - Counter((field.name, field.raw) for field in found)}
    old, new = ({(f.name, f.text) for f in fields if f.text} for fields in (wanted, found))
    if strays := lost | {name for name, _ in old ^ new}:
        raise UnsafeError(f"its {', '.join(sorted(strays))} did not read back as they should")


@contextmanager
def open_track(path: Path) -> Iterator[OpenTrack]:
    """Open a file, or the target of a link. What goes wrong in the block becomes a `FileError`."""
    with file_errors(path):
        target = Path(host.long_path(os.path.realpath(path)))
        status = host.stat(target)
        if not stat.S_ISREG(status.st_mode):
            raise UnsafeError("it is not a file")
        with target.open("rb") as file:
            yield OpenTrack(target, status, file)


@contextmanager
def file_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except UnsafeError as error:
        raise FileError(path, str(error)) from error
    except OSError as error:
        if cause := _NO_ROOM.get(error.errno or 0):
            raise NoRoomError(path, f"{cause}; make room for a copy of the file") from error
        cause = _ADVICE.get(error.errno or 0) or error.strerror or str(error)
        raise FileError(path, cause) from error
